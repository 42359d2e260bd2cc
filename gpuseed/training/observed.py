"""How often seeds hit windows of real alignments."""

from __future__ import annotations

import numpy as np

from gpuseed.automata.bitwise import Alignments
from gpuseed.checks import instance
from gpuseed.engines.sampling import wilson
from gpuseed.engines.task import Plan
from gpuseed.errors import InputError
from gpuseed.models.target import DEAD, Target, unfold
from gpuseed.models.transducer import Ints
from gpuseed.results import Results, with_columns
from gpuseed.seeds.alphabet import DNA
from gpuseed.training.columns import AlignmentSet, Columns, batches, no_windows, windows


def _accepted(found: Columns, tables: list[Ints]) -> Columns:
    states = np.zeros(len(found), dtype=np.int64)
    for column, table in enumerate(tables):
        states = table[states, found[:, column]]
        found, states = found[states != DEAD], states[states != DEAD]
    return found


def observe(results: Results, alignments: AlignmentSet) -> Results:
    """Add `observed`, the share of real windows that each seed hits, and its 95% interval.

    Windows are the consecutive stretches of the problem's length from the start of each gapless
    run. With a target, only those that meet it count.
    """
    plan, seeds = Plan(instance(results, Results, "results").problems), results._columns["seed"]
    lengths = [problem.length for problem in plan.problems if problem.length]
    if plan.alphabet != DNA or not results.span.all():
        raise InputError("observed rates need spelled seeds in the DNA alphabet")
    if len(lengths) < len(plan.problems):
        raise InputError("observed rates need windows of one length; give --length")
    # Rows cycle through the problems, and those that differ only in their model see the same.
    kinds = [
        (length, problem.target) for length, problem in zip(lengths, plan.problems, strict=True)
    ]
    kind_of = np.resize([kinds.index(kind) for kind in kinds], len(seeds))
    tables = {
        kind: []
        if kind[1] == Target()
        else unfold(kind[1], DNA, np.arange(3), kind[0], plan.max_states)
        for kind in kinds
    }
    rule = plan.table(DNA.seed_letters)
    hits, totals = np.zeros(len(seeds), dtype=np.int64), np.zeros(len(kinds), dtype=np.int64)
    for columns in batches(alignments):
        for kind, layers in tables.items():
            found, at = _accepted(windows(columns, kind[0]), layers), kinds.index(kind)
            if len(found):
                packed, rows = (
                    Alignments(rule.classes.astype(np.uint8)[found.T], rule.letters),
                    kind_of == at,
                )
                distinct, which = np.unique(seeds[rows], return_inverse=True)
                hits[rows] += np.array(
                    [packed.count_hit(seed, rule) for seed in distinct.tolist()], dtype=np.int64
                )[which]
                totals[at] += len(found)
    for kind, layers in tables.items():
        if not totals[kinds.index(kind)]:
            raise (
                InputError("no window meets the target")
                if layers
                else no_windows(alignments, kind[0])
            )
    share = hits / totals[kind_of]
    low, high = wilson(share, totals[kind_of])
    return with_columns(
        results,
        observed=share,
        observed_low=low,
        observed_high=high,
        windows_hit=hits,
        windows=totals[kind_of],
    )
