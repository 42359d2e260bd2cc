"""From seeds and their values to the columns of a result."""

from __future__ import annotations

import warnings
from contextlib import suppress

import numpy as np

from gpuseed.automata.batch import chances, compile_batches
from gpuseed.checks import shown
from gpuseed.engines.backward import missed_words
from gpuseed.engines.base import Engine
from gpuseed.engines.task import Plan
from gpuseed.engines.values import HIT, MISS, log10_miss
from gpuseed.errors import GpuseedWarning, LimitError
from gpuseed.models.model import identity_of
from gpuseed.models.transducer import Floats
from gpuseed.results import Column, Results, objects
from gpuseed.seeds.spellings import Spellings, spans, weights


def warn_if_too_long(seeds: Spellings, plan: Plan) -> bool:
    if seeds.dtype.itemsize <= plan.longest or not len(long := seeds[spans(seeds) > plan.longest]):
        return False
    member = max(long[0].decode().split(","), key=len)
    others = "; other seeds are too" if len(long) > 1 else ""
    warnings.warn(
        f"{shown(member)} is longer than the alignment "
        f"({len(member)} against {plan.longest} columns), "
        f"so it never hits{others}",
        GpuseedWarning,
        stacklevel=3,
    )
    return True


def selectivities(seeds: Spellings, plan: Plan) -> Floats:
    """NaN where the hit rule is too complex to follow even at one start."""
    values = np.full(len(seeds), np.nan)
    for rows, letters in plan.letter_groups(seeds):
        with suppress(LimitError):
            values[rows] = chances(seeds[rows], plan.table(letters), plan.alphabet)
    return values


def missed_alignments(seeds: Spellings, plan: Plan) -> Column:
    """[seed, problem]: a target alignment that the seed misses, or "" if there is none."""
    missed = np.full((len(seeds), len(plan.problems)), "", dtype=object)
    letters, support = plan.alphabet.letters, plan.support
    gap = "" if max(map(len, letters)) == 1 else " "
    for rows, used in plan.letter_groups(seeds):
        task = support.task(used, like_target=True)
        names = dict(zip(task.table.classes.tolist(), letters, strict=True))
        for part, batch in compile_batches(seeds[rows], task.table):
            for at, chain in enumerate(task.chains):
                # It holds a byte for each cell of each column.
                if (
                    batch.sizes.max() * chain.width * float(len(chain.columns))
                    > 128 * plan.max_states
                ):
                    raise task.table.too_large("cells")
                words = missed_words(batch, chain)
                missed[rows[part], at] = [gap.join(names[a] for a in word or ()) for word in words]
    return missed


def value_columns(values: Floats) -> dict[str, Column]:
    return {
        "sensitivity": values[:, HIT],
        "miss": values[:, MISS],
        "log10_miss": log10_miss(values),
    }


def report(
    plan: Plan,
    engine: Engine,
    seeds: Spellings,
    values: Floats,
    candidates: int,
    lossless: bool = False,
) -> Results:
    """A row for each seed and problem. `values` is [seed, problem, value], or flatter.

    `lossless` says that the seeds are known to be so.
    """
    count, values = len(plan.problems), values.reshape(-1, 3)
    columns: dict[str, Column] = {
        "seed": seeds.repeat(count),
        **value_columns(values),
        "weight": weights(seeds, plan.alphabet).repeat(count),
        "span": spans(seeds).repeat(count),
        "selectivity": selectivities(seeds, plan).repeat(count),
        **problem_columns(plan, len(seeds)),
    }
    about = {}
    if not engine.is_exact:
        from gpuseed.engines.sampling import SamplingEngine, wilson

        assert isinstance(engine, SamplingEngine)
        low, high = wilson(values[:, HIT], engine.samples)
        columns |= {"estimate": np.ones(len(values), dtype=np.bool_), "low": low, "high": high}
        about = {"samples": engine.samples, "random_seed": engine.random_seed}
    elif any(problem.target.max_mismatches is not None for problem in plan.problems):
        missed = (
            np.full(len(seeds), "", object) if lossless else missed_alignments(seeds, plan).ravel()
        )
        columns |= {"lossless": missed == "", "missed": missed}
    return Results(columns, plan.problems, engine.name, candidates, about)


def problem_columns(plan: Plan, seeds: int) -> dict[str, Column]:
    """What tells a seed's rows apart, if it has several."""
    if len(plan.problems) == 1:
        return {}
    identities = [identity_of(problem.model, plan.alphabet) for problem in plan.problems]
    return {
        "identity": np.tile(np.array(identities), seeds),
        "length": np.tile(objects([problem.length for problem in plan.problems]), seeds),
    }
