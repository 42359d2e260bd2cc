"""How often seeds hit windows of real alignments."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.automata.bitwise import Alignments
from gpuseed.checks import check_type
from gpuseed.engines.sampling import draw_letters, wilson
from gpuseed.engines.task import Plan
from gpuseed.errors import InputError
from gpuseed.io.alignments.columns import AlignmentSet, Columns, batches, no_windows, windows
from gpuseed.models.chain import repeating_chain
from gpuseed.models.target import DEAD, Target, unfold
from gpuseed.models.transducer import Ints, Transducer
from gpuseed.results import Results, problem_numbers, with_columns
from gpuseed.rules.starts import PICKED, SKIPPED
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.packed import PackedSeeds


class _Windows:
    """The counts over the windows of one length that meet one target."""

    def __init__(self, length: int, target: Target, seeds: PackedSeeds, plan: Plan) -> None:
        self.length = length
        self.target = target
        self.seeds = seeds
        self.hits = np.zeros(len(seeds), dtype=np.int64)
        self.total = 0
        self._table = plan.table(DNA.seed_letters)
        self._random = np.random.default_rng(0)
        self._layers: list[Ints] = []
        if target != Target():
            self._layers = unfold(target, DNA, np.arange(3), length, plan.max_states)

    def add(self, columns: Columns) -> None:
        found = self._in_target(windows(columns, self.length))
        if not len(found):
            return
        letters: NDArray[Any] = found.T
        if self._table.picks is not None:
            letters = letters + len(DNA.letters) * self._draw_picks(self._table.picks, len(found))
        letters = self._table.classes.astype(np.uint8)[letters]
        packed = Alignments(letters, self._table.letters)
        for at, seed in enumerate(self.seeds.tolist()):
            self.hits[at] += packed.count_found(seed, self._table)
        self.total += len(found)

    def _draw_picks(self, picks: Transducer, count: int) -> NDArray[np.int16]:
        """Each window gets its own, so the interval allows for their chance too."""
        chain = repeating_chain(picks, np.array([PICKED, SKIPPED]), self.length)
        return draw_letters(chain, count, self._random)

    def _in_target(self, found: Columns) -> Columns:
        states = np.zeros(len(found), dtype=np.int64)
        for column, layer in enumerate(self._layers):
            states = layer[states, found[:, column]]
            alive = states != DEAD
            found, states = found[alive], states[alive]
        return found


def _rows_by_windows(results: Results) -> dict[tuple[int, Target], list[int]]:
    """Problems that differ only in their model see the same windows."""
    rows: dict[tuple[int, Target], list[int]] = {}
    rows_of_problem = []
    for problem in results.problems:
        if problem.length is None:
            raise InputError("observed rates need windows of one length; give --length")
        rows_of_problem.append(rows.setdefault((problem.length, problem.target), []))
    for row, number in enumerate(problem_numbers(results).tolist()):
        rows_of_problem[number].append(row)
    return {kind: listed for kind, listed in rows.items() if listed}


def observe(results: Results, alignments: AlignmentSet) -> Results:
    """Add `observed`, the share of real windows that each seed hits, and its 95% interval.

    Windows are the consecutive stretches of the problem's length from the start of each gapless
    run. With a target, only those that meet it count.
    """
    plan = Plan(check_type(results, Results, "results").problems)
    if plan.alphabet != DNA or not results.span.all():
        raise InputError("observed rates need spelled seeds in the DNA alphabet")
    seeds = results._columns["seed"]
    groups = [
        (rows, _Windows(length, target, np.unique(seeds[rows]), plan))
        for (length, target), rows in _rows_by_windows(results).items()
    ]
    for columns in batches(alignments):
        for _, counts in groups:
            counts.add(columns)

    hits = np.zeros(len(seeds), dtype=np.int64)
    totals = np.zeros(len(seeds), dtype=np.int64)
    for rows, counts in groups:
        if counts.total == 0 and counts.target != Target():
            raise InputError("no window meets the target")
        if counts.total == 0:
            raise no_windows(alignments, counts.length)
        hits[rows] = counts.hits[np.searchsorted(counts.seeds, seeds[rows])]
        totals[rows] = counts.total
    share = hits / totals
    low, high = wilson(share, totals)
    return with_columns(
        results,
        observed=share,
        observed_low=low,
        observed_high=high,
        windows_hit=hits,
        windows=totals,
    )
