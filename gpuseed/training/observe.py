"""How often seeds hit windows of real alignments."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Ints
from gpuseed.automata.bitwise import Alignments
from gpuseed.checks import check_type
from gpuseed.engines.sampling.columns import draw_letters, wilson
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.io.alignments.columns import (
    DNA_CODING,
    PROTEIN_CODING,
    AlignmentSet,
    Coding,
    Columns,
    coding_of,
    no_windows,
    pair_batches,
)
from gpuseed.models.chain import repeating_chain
from gpuseed.models.target import DEAD, Target, unfold
from gpuseed.pipeline.compiled import seeding
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem
from gpuseed.results import Results, problem_numbers, with_columns
from gpuseed.rules.hit_rule import needs_sampling
from gpuseed.rules.starts import PICKED, SKIPPED
from gpuseed.rules.table import RuleTable, Use
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.proteins import ProteinAlphabet
from gpuseed.training import real_bases

_MOST_WINDOWS = 0.8  # If gaps leave less than this share of the windows, a warning says so.


class _Windows:
    """The counts over the windows of one length that meet one target, under one hit rule."""

    def __init__(self, problem: Problem, seeds: PackedSeeds, coding: Coding) -> None:
        if problem.length is None:
            raise InputError("observed rates need windows of one length; give --length")
        self.length = problem.length
        self.target = problem.target
        self.seeds = seeds
        self.hits = np.zeros(len(seeds), dtype=np.int64)
        self.problem = problem
        self.possible = 0  # How many windows there would be if they ran through gaps.
        self.cut = 0  # How many windows there are.
        self.total = 0  # How many of those meet the target.
        self.has_random_picks = False
        self._coding = coding
        plan = Plan([problem])
        alphabet = problem.alphabet
        self._has_gaps = plan.has_gaps
        self._tables = [
            (rows, plan.table(alphabet.seed_letters, shape, Use.SAMPLES))
            for rows, shape in plan.shape_groups(seeds, np.arange(len(seeds)))
        ]
        self._random = np.random.default_rng(0)
        self._layers: list[Ints] = []
        if self.target != Target():
            letters = np.arange(coding.letters + plan.has_gaps)
            self._layers = unfold(self.target, alphabet, letters, self.length, plan.max_states)

    def add(self, pairs: Columns) -> None:
        coding = self._coding
        columns = coding.columns(pairs)
        is_counted = coding.are_counted(columns)
        through_gaps = columns[is_counted]
        runs = through_gaps if self._has_gaps else coding.gapless(through_gaps)
        self.possible += len(coding.window_starts(through_gaps, self.length))
        starts = coding.window_starts(runs, self.length)
        self.cut += len(starts)
        # To a hit rule and a target, a gap is the letter after the last.
        found = np.minimum(coding.windows(runs, self.length), coding.letters)
        rows = self._in_target(found)
        self.total += len(rows)
        if self.problem.rule.sequences:
            places = np.flatnonzero(is_counted)
            first, end = places[starts[rows]], places[starts[rows] + self.length]
            is_spelled = real_bases.are_spelled(pairs, first, end)
            self._add_real_bases(pairs, columns, first[is_spelled], end[is_spelled])
            rows = rows[~is_spelled]
        if len(rows):
            self.has_random_picks = True
            for own, table in self._tables:
                self.hits[own] += self._count_found(self.seeds[own], table, found[rows].T)

    def _classes(self, table: RuleTable, letters: NDArray[Any]) -> NDArray[np.uint8]:
        """The table's class for each of letters[column, window], with random picks drawn."""
        if table.picks is not None:
            chain = repeating_chain(table.picks, np.array([PICKED, SKIPPED]), len(letters))
            skipped = draw_letters(chain, letters.shape[1], self._random)
            letters = letters + len(table.classes) // 2 * skipped
        classes: NDArray[np.uint8] = table.classes.astype(np.uint8)[letters]
        return classes

    def _add_real_bases(self, pairs: Columns, columns: Columns, starts: Ints, ends: Ints) -> None:
        # Outside the windows any letter will do.
        letters = np.minimum(columns, self._coding.letters - (not self._has_gaps))
        for own, table in self._tables:
            bounds = real_bases.with_flanks(pairs, starts, ends, table.matcher.window)
            classes = self._classes(table, letters[None])[0]  # --scaled picks each start alone.
            steps = seeding(self.seeds[own], table)
            self.hits[own] += steps.count_given_pairs(classes.astype(np.int32), pairs, bounds)

    def _count_found(self, seeds: PackedSeeds, table: RuleTable, letters: NDArray[Any]) -> Ints:
        """Picks and ranks are drawn for each window, so the interval allows for their chance."""
        classes = self._classes(table, letters)
        if needs_sampling(self.problem.rule):
            windows = np.ascontiguousarray(classes.T, dtype=np.int32)
            random_seed = int(self._random.integers(2**62))
            return seeding(seeds, table).count_given_columns(windows, random_seed)
        packed = Alignments(classes, table, self._random)
        return np.array([packed.count_found(seed, table) for seed in seeds.tolist()])

    def _in_target(self, found: Columns) -> Ints:
        """The rows of the windows that meet the target."""
        rows = np.arange(len(found))
        states = np.zeros(len(found), dtype=np.int64)
        for column, layer in enumerate(self._layers):
            states = layer[states, found[rows, column]]
            alive = states != DEAD
            rows, states = rows[alive], states[alive]
        return rows

    def caveats(self) -> Iterator[str]:
        """What a reader of the observed rates might not expect."""
        rule = self.problem.rule
        if self.cut < _MOST_WINDOWS * self.possible:
            yield (
                "these alignments have many gaps, and `observed` is only for the stretches "
                "between them; with --p-indel, windows run through gaps"
            )
        if self.has_random_picks and rule.sequences:
            yield (
                "the alignments do not spell their matching bases, so `observed` has random "
                "minimizers and not the tool's own; run minimap2 with --cs=long"
            )
        elif self.problem.aligner and (
            rule.scaled or rule.syncmer or (rule.minimizer and not rule.sequences)
        ):
            yield (
                "`observed` picks words at random, and not by the hash of "
                f"{self.problem.aligner}; it holds for many windows, and not for any one"
            )


def _rows_by_windows(results: Results) -> list[tuple[Problem, list[int]]]:
    """Problems that differ only in their model's probabilities see the same windows."""
    alike: dict[Any, tuple[Problem, list[int]]] = {}
    rows_of_problem = []
    for problem in results.problems:
        asked = (repr(problem.rule), problem.aligner, repr(problem.alphabet), problem.target)
        key = (*asked, problem._follows_seed, problem.length, problem.model.p_indel > 0)
        _, rows = alike.setdefault(key, (problem, []))
        rows_of_problem.append(rows)
    for row, number in enumerate(problem_numbers(results).tolist()):
        rows_of_problem[number].append(row)
    return [(problem, rows) for problem, rows in alike.values() if rows]


def observe(results: Results, alignments: AlignmentSet) -> Results:
    """Add `observed`, the share of real windows that each seed hits, and its 95% interval.

    Windows are the consecutive stretches of the problem's length from the start of each gapless
    run. If the model has gaps, they run on through gaps, each of which is one column. With a
    target, only those that meet it count. Under `HitRule.sequences`, minimizers are picked from
    the real bases, by minimap2's hash or in Kraken 2's order.
    """
    check_type(results, Results, "results")
    coding = coding_of(alignments)
    for problem in results.problems:
        is_protein = isinstance(problem.alphabet, ProteinAlphabet)
        if not (is_protein or problem.alphabet == DNA) or not results.span.all():
            raise InputError("observed rates need spelled seeds in the DNA or the protein alphabet")
        wanted = PROTEIN_CODING if is_protein else DNA_CODING
        if wanted is not coding:
            raise InputError(
                f"the seeds are for {wanted.name}, but the alignments are read as {coding.name}"
            )
    seeds = results._columns["seed"]
    groups = [
        (rows, _Windows(problem, np.unique(seeds[rows]), coding))
        for problem, rows in _rows_by_windows(results)
    ]
    for pairs in pair_batches(alignments):
        for _, counts in groups:
            counts.add(pairs)

    hits = np.zeros(len(seeds), dtype=np.int64)
    totals = np.zeros(len(seeds), dtype=np.int64)
    for rows, counts in groups:
        if counts.total == 0 and counts.target != Target():
            raise InputError("no window meets the target")
        if counts.total == 0:
            raise no_windows(alignments, counts.length, "--length")
        hits[rows] = counts.hits[np.searchsorted(counts.seeds, seeds[rows])]
        totals[rows] = counts.total
    for message in dict.fromkeys(one for _, counts in groups for one in counts.caveats()):
        warnings.warn(message, GpuseedWarning, stacklevel=2)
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
