"""The seeds of a plan for which a set cover is tried before an automaton."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.errors import InputError, LimitError
from gpuseed.guarantees.set_cover import FEWEST_JOKERS, SetCover
from gpuseed.guarantees.target import mismatch_target
from gpuseed.kernels.extension import has_kernels
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem
from gpuseed.seeds.packed import PackedSeeds, as_matrix
from gpuseed.threads import poll


def set_covers(seeds: PackedSeeds, plan: Plan) -> Iterator[tuple[int, list[SetCover]]]:
    """Yield the row of each seed that suits a set cover, and its cover for each problem."""
    if plan.problem.target.max_mismatches is None or plan.sampling or not has_kernels():
        return
    takes_all = plan.objective.prefers_set_cover
    for rows, letters in plan.letter_groups(seeds):
        try:
            targets = [mismatch_target(one, letters, "a set cover") for one in plan.problems]
        except InputError:
            continue
        if not targets[0].one_hit_is_enough:
            continue
        matrix = as_matrix(seeds[rows])
        jokers = np.count_nonzero((matrix > 0) & (matrix != ord(targets[0].must_match)), axis=1)
        for row in rows[takes_all | (jokers >= FEWEST_JOKERS)].tolist():
            poll()
            covers = [SetCover(seeds[row].decode(), one, plan.max_states) for one in targets]
            if takes_all or not all(cover.suits_an_automaton for cover in covers):
                yield row, covers


def fill_by_either(
    answers: NDArray[Any],
    seeds: PackedSeeds,
    plan: Plan,
    by_cover: Callable[[SetCover, Problem], Any],
    by_automata: Callable[[PackedSeeds], NDArray[Any]],
) -> None:
    """Fill answers[seed, problem]. Try a cover briefly, then an automaton, then a cover again."""

    def is_answered(row: int, covers: list[SetCover]) -> bool:
        for at, cover in enumerate(covers):
            answer = by_cover(cover, plan.problems[at])
            if answer is None:
                return False
            answers[row, at] = answer
        return True

    is_open = np.ones(len(seeds), dtype=np.bool_)
    for row, covers in set_covers(seeds, plan):
        if is_answered(row, covers):
            is_open[row] = False
        elif not all(cover.suits_an_automaton for cover in covers):
            is_open[row] = False
            try:
                answers[row] = by_automata(seeds[row : row + 1])[0]
            except LimitError as error:
                covers = [cover.as_last_resort() for cover in covers]
                if not is_answered(row, covers):
                    raise covers[0].explained(error) if len(covers) == 1 else error from None
    answers[is_open] = by_automata(seeds[is_open])
