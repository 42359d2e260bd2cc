"""A target of at most k mismatches, as the kernels that place mismatches take it.

The kernels need one letter that is the worst for all seed letters at once, such as a transversion
or a gap. Putting it in place of another mismatch never adds a hit, so they choose only its columns.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from gpuseed.display import changed_fields
from gpuseed.errors import InputError
from gpuseed.models.target import MAX_TARGET_LENGTH, bounds_only_mismatches
from gpuseed.problem import Problem
from gpuseed.rules.options import flag_of

STEPS_PER_STATE = 512  # The kernels may take this many steps for each of `max_states`.
_ABOUT_ONE_HIT = {"step", "phase", "tolerate_transitions"}
_ABOUT_SEVERAL_HITS = {"hits", "coverage", "hit_window", "hit_distance"}
NativeTarget = tuple[int, int, int, int, str, str]


class MismatchTarget(NamedTuple):
    length: int
    mismatches: int
    step: int
    phases: range  # A guarantee must hold in each of these phases of the step.
    fragile: str  # The seed letters that reject the worst letter.
    must_match: str
    match: str
    worst: str
    separator: str  # Between the letters of an alignment.
    one_hit_is_enough: bool
    mismatches_are_alike: bool  # Whether no seed letter tells one kind of mismatch from another.

    def natives(self) -> Iterator[NativeTarget]:
        """The target as the kernels take it, once for each phase."""
        for phase in self.phases:
            yield self.length, self.mismatches, self.step, phase, self.fragile, self.must_match

    def alignment(self, mismatches: Sequence[int]) -> str:
        letters = [self.match] * self.length
        for column in mismatches:
            letters[column] = self.worst
        return self.separator.join(letters)


def mismatch_target(problem: Problem, used: Iterable[str], purpose: str) -> MismatchTarget:
    """The target for seeds of jokers, must-matches and `used` letters. Errors name `purpose`."""
    rule, alphabet, length = problem.rule, problem.alphabet, problem.length
    mismatches = problem.target.max_mismatches
    if mismatches is None or length is None or not bounds_only_mismatches(problem.target):
        raise InputError(f"{purpose} needs --max-mismatches, and takes no other target")
    if length > MAX_TARGET_LENGTH:
        raise InputError(f"with a target, the length may be at most {MAX_TARGET_LENGTH:,}")
    options = set(changed_fields(rule))
    unsuited = sorted(options - _ABOUT_ONE_HIT - _ABOUT_SEVERAL_HITS)
    if unsuited:
        source = f" of {problem.aligner}" if problem.aligner else ""
        raise InputError(
            f"{purpose} is for hits that are neither scored nor picked at random, "
            f"so it does not go with {flag_of(unsuited[0])}{source}"
        )
    symbols = sorted({alphabet.must_match, alphabet.joker or alphabet.must_match, *used})
    rejected = {one: set(alphabet.letters) - set(alphabet.seed_letters[one]) for one in symbols}
    fragile = [symbol for symbol in symbols if rejected[symbol]]
    worst = set(alphabet.letters).intersection(*(rejected[symbol] for symbol in fragile))
    if rule.tolerate_transitions:
        worst -= set(alphabet.transitions)
    has_gaps = bool(problem.model.p_indel)
    if set(alphabet.matches) & set().union(*rejected.values()) or not (worst or has_gaps):
        raise InputError(
            f"{purpose} needs seed letters that accept every match, and one mismatch that all "
            f"but the joker reject; those among {' '.join(symbols)} do not"
        )
    phases = range(min(rule.step, length + 1))  # All phases past the length are equivalent.
    if rule.phase != "any":
        phases = range(int(rule.phase or 0), int(rule.phase or 0) + 1)
    return MismatchTarget(
        length=length,
        mismatches=min(mismatches, length),
        step=rule.step,
        phases=phases,
        fragile="".join(symbols if has_gaps else fragile),
        must_match=alphabet.must_match,
        match=alphabet.matches[0],
        worst="-" if has_gaps else max(worst, key=alphabet.letters.index),
        separator="" if max(map(len, alphabet.letters)) == 1 else " ",
        one_hit_is_enough=not options & _ABOUT_SEVERAL_HITS,
        mismatches_are_alike=not has_gaps
        and len(worst) + len(alphabet.matches) == len(alphabet.letters),
    )
