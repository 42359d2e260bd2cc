"""Every alignment with a few mismatches, and what a seed makes of it."""

from itertools import combinations, product

from gpuseed import Problem, Target
from support import brute


def within(length, mismatches, **others):
    return Problem(length=length, target=Target(max_mismatches=mismatches), **others)


def alignments(problem):
    others = [letter for letter in brute.letters_of(problem) if letter != "1"]
    for count in range(min(problem.target.max_mismatches, problem.length) + 1):
        for columns in combinations(range(problem.length), count):
            for letters in product(others, repeat=count):
                placed = dict(zip(columns, letters, strict=True))
                yield "".join(placed.get(column, "1") for column in range(problem.length))


def measures(seed, word, problem):
    """The hits and the coverage, in each phase that counts."""
    rule = problem.rule
    every = brute.hits_in(seed, word, problem)
    for phase in range(rule.step) if rule.phase == "any" else [rule.phase or 0]:
        hits = [(member, start) for member, start in every if start % rule.step == phase]
        under = {
            start + at for member, start in hits for at, one in enumerate(member) if one == "#"
        }
        yield {"hits": len(hits), "coverage": sum(word[column] == "1" for column in under)}


def is_lossless(family, length, mismatches):
    """For spaced seeds, with each placement as a whole number."""
    placements = [
        int(member.replace("#", "1").replace("_", "0"), 2) << start
        for member in family.split(",")
        for start in range(length - len(member) + 1)
    ]
    columns = [1 << column for column in range(length)]
    return all(
        any(not placement & spoiled for placement in placements)
        for spoiled in map(sum, combinations(columns, min(mismatches, length)))
    )
