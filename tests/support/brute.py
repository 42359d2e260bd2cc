"""Independent truth: every alignment is listed, and each definition is applied as it reads."""

from dataclasses import dataclass
from itertools import accumulate, product

import gpuseed


@dataclass
class Case:
    """A problem whose model is the transducer `edges`, and some seeds."""

    problem: gpuseed.Problem
    edges: list
    seeds: list


def edges_of(model):
    """Its transducer. tests/models holds each kind of model to its definition."""
    edges = zip(*(part.tolist() for part in model._transducer.edges), strict=True)
    return [(source, model.letters[letter], target, p) for source, letter, target, p in edges]


def probability(word, edges):
    mass = {0: 1.0}
    for letter in word:
        following = {}
        for source, emitted, target, p in edges:
            if emitted == letter and source in mass:
                following[target] = following.get(target, 0) + mass[source] * p
        mass = following
    return sum(mass.values())


def in_target(word, problem):
    target, alphabet = problem.target, problem.alphabet
    scores = dict(zip(alphabet.letters, target.scores or (1, -1, -1, 0), strict=False))
    prefixes = list(accumulate(scores[letter] for letter in word))
    if target.automaton:
        edges = {(source, letter): to for source, letter, to in target.automaton.edges}
        state = target.automaton.start
        for letter in word:
            state = edges.get((state, letter))
        if state not in target.automaton.accepting:
            return False
    mismatches = sum(letter not in alphabet.matches for letter in word)
    return (
        (target.max_mismatches is None or mismatches <= target.max_mismatches)
        and (target.min_score is None or prefixes[-1] >= target.min_score)
        and (
            not target.homogeneous
            or (prefixes[-1] > 0 and all(0 <= p <= prefixes[-1] for p in prefixes))
        )
    )


def fits(member, columns, problem):
    rule, alphabet = problem.rule, problem.alphabet
    score = tolerated = 0
    for symbol, letter in zip(member, columns, strict=True):
        if symbol in (rule.letter_scores or {}):
            score += rule.letter_scores[symbol][alphabet.letters.index(letter)]
        elif letter not in alphabet.seed_letters[symbol]:
            if symbol != "#" or letter not in alphabet.transitions:
                return False
            tolerated += 1
    return tolerated <= rule.tolerate_transitions and (
        rule.threshold is None or score >= rule.threshold
    )


def hits_in(seed, word, problem):
    """Every (member, start) that fits, wherever it starts."""
    return [
        (member, start)
        for member in seed.split(",")
        for start in range(len(word) - len(member) + 1)
        if fits(member, word[start : start + len(member)], problem)
    ]


def are_enough(hits, word, problem):
    under = {
        start + at for member, start in hits for at, symbol in enumerate(member) if symbol == "#"
    }
    covered = sum(word[column] in problem.alphabet.matches for column in under)
    return len(hits) >= problem.rule.hits and covered >= problem.rule.coverage


def share_found(seed, word, problem):
    """The chance that the seed finds this alignment. It is 0 or 1 unless starts are picked."""
    rule, hits = problem.rule, hits_in(seed, word, problem)
    phases = range(rule.step) if rule.phase == "any" else [rule.phase or 0]
    found = [
        are_enough([hit for hit in hits if hit[1] % rule.step == phase], word, problem)
        for phase in phases
    ]
    return sum(found) / len(found)


def is_hit(seed, word, problem):
    return share_found(seed, word, problem) == 1


def target_words(problem):
    lengths = [problem.length] if problem.length else range(1, 6)
    words = (
        word for length in lengths for word in product(problem.alphabet.letters, repeat=length)
    )
    return [word for word in words if in_target(word, problem)]


def hit_and_miss(case):
    """[seed][hit, miss], or None if the target has probability 0."""
    weighted = [(word, probability(word, case.edges)) for word in target_words(case.problem)]
    if not (total := sum(p for _, p in weighted)):
        return None
    values = [[0, 0] for _ in case.seeds]
    for sums, seed in zip(values, case.seeds, strict=True):
        for word, p in weighted:
            share = share_found(seed, word, case.problem)
            sums[0] += share * p / total
            sums[1] += (1 - share) * p / total
    return values


def listed_seeds(musts, spans, transitions=0):
    """Every seed with those letters, written out without the product's indexing."""
    return [
        seed
        for span in spans
        for seed in map("".join, product("#@_" if transitions else "#_", repeat=span))
        if seed.count("#") == musts and seed.count("@") == transitions and seed == seed.strip("_")
    ]
