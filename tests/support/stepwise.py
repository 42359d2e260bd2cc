"""Independent truth for long alignments: the last few columns as the state, in decimals."""

from collections import defaultdict
from decimal import Decimal
from functools import cache

from gpuseed import HitRule
from support.brute import fits


def known_part(rule):
    """The rule without the options that this file has no definition of."""
    known = ("hits", "coverage", "step", "tolerate_transitions", "letter_scores", "threshold")
    return HitRule(**{name: getattr(rule, name) for name in known})


def log10_hit_and_miss(seed, problem, edges):
    """The only target that it knows is `max_mismatches`."""
    rule, members = problem.rule, seed.split(",")
    longest, most = max(map(len, members)), problem.target.max_mismatches

    @cache
    def advance(tally, letter, phase):
        """A window holds (letter, whether it is covered). None stands for found."""
        if tally is None:
            return None
        window, hits, covered = tally
        window = [*window, (letter, False)]
        for member in members:
            first = len(window) - len(member)
            on_step = (phase - len(member) + 1) % rule.step == 0
            if first >= 0 and on_step and fits(member, [a for a, _ in window[first:]], problem):
                hits += 1
                for at, symbol in enumerate(member, first):
                    a, seen = window[at]
                    if rule.coverage and symbol == "#" and a in problem.alphabet.matches:
                        window[at], covered = (a, True), covered + (not seen)
        if hits >= rule.hits and covered >= rule.coverage:
            return None
        kept = window[max(len(window) - longest + 1, 0) :]
        return tuple(kept), min(hits, rule.hits), min(covered, rule.coverage)

    leaving = defaultdict(list)
    for source, letter, target, p in edges:
        fault = most is not None and letter not in problem.alphabet.matches
        leaving[source].append((letter, target, Decimal(p), fault))
    mass = {(0, 0, ((), 0, 0)): Decimal(1)}
    for column in range(problem.length):
        following = defaultdict(Decimal)
        for (state, faults, tally), reached in mass.items():
            for letter, target, p, fault in leaving[state]:
                if faults + fault <= (most or 0):
                    after = advance(tally, letter, column % rule.step)
                    following[target, faults + fault, after] += reached * p
        mass = following
    total = sum(mass.values())
    hit = sum(p for (_, _, tally), p in mass.items() if tally is None)
    miss = sum(p for (_, _, tally), p in mass.items() if tally is not None)
    return [float((side / total).log10()) for side in (hit, miss)]
