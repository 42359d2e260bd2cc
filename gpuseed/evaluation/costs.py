"""What seeds cost an aligner: the positions in its index, and its chance hits."""

from __future__ import annotations

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.automata.selectivity import background_of, chances
from gpuseed.errors import LimitError
from gpuseed.planning.plan import Plan, SeedShape
from gpuseed.rules.starts import density
from gpuseed.rules.table import RuleTable, Use
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import PackedSeeds


def _chances_or_nan(seeds: PackedSeeds, table: RuleTable, alphabet: Alphabet) -> Floats:
    """NaN for each seed whose hits are too complex to follow even at one start."""
    try:
        return chances(seeds, table, alphabet)
    except LimitError:
        if len(seeds) == 1:
            return np.array([np.nan])
    halves = np.array_split(seeds, 2)
    return np.concatenate([_chances_or_nan(half, table, alphabet) for half in halves])


def _share_open(plan: Plan, shape: SeedShape) -> float:
    """The share of starts that the rule keeps, apart from minimizers."""
    others = [one for one in plan.conditions_for(shape) if not one.needs_sampling]
    return density(others, shape.shortest)


def _minimizer_density(seed: bytes, plan: Plan) -> float:
    """Of a family's shortest member."""
    from gpuseed.evaluation import chance_picks, unrelated_pairs

    rule = plan.rule
    assert rule.sequences is not None
    member = min(seed.split(b","), key=len)
    pairs = unrelated_pairs.UnrelatedBases(rule.sequences, rule.minimizer or 1, len(member))
    return chance_picks.density(pairs, member)


def _minimizer_selectivity(seed: bytes, plan: Plan, table: RuleTable) -> float:
    from gpuseed.evaluation import chance_picks, unrelated_pairs

    members = sorted(seed.split(b","))
    if plan.rule.sequences is None and len(members) == 1:
        members = [min(seed, seed[::-1])]  # The two have one value, so they get one estimate.
    longest = max(map(len, members))
    pairs: unrelated_pairs.Unrelated
    if plan.rule.sequences is None:
        pairs = unrelated_pairs.UnrelatedColumns(
            table, background_of(table, plan.alphabet), longest
        )
    else:
        pairs = unrelated_pairs.UnrelatedBases(plan.rule.sequences, table.matcher.window, longest)
    return chance_picks.selectivity(pairs, members)


def densities(seeds: PackedSeeds, plan: Plan) -> Floats | None:
    """The share of positions that an index holds. None if the rule does not sample starts."""
    if not any(condition.samples_starts for condition in plan.conditions):
        return None
    values = np.empty(len(seeds))
    for rows, shape in plan.shape_groups(seeds, np.arange(len(seeds))):
        if plan.rule.sequences is None:
            values[rows] = density(plan.conditions_for(shape), shape.shortest)
        else:
            values[rows] = [_minimizer_density(seed, plan) for seed in seeds[rows].tolist()]
            values[rows] *= _share_open(plan, shape)
    return values


def selectivities(seeds: PackedSeeds, plan: Plan, with_minimizers: bool = True) -> Floats:
    """Each seed's probability of a hit that counts, per pair of unrelated positions.

    Without minimizers it is that of any hit, which is exact and quick.
    """
    values = np.empty(len(seeds))
    for rows, letters, shape in plan.kinds(seeds):
        table = plan.table(letters, shape._replace(can_find=True), Use.SAMPLES)
        values[rows] = _chances_or_nan(seeds[rows], table, plan.alphabet)
        if with_minimizers and (table.matcher.window > 1 or table.matcher.sequences):
            for row in rows[values[rows] > 0].tolist():
                values[row] = _minimizer_selectivity(seeds[row], plan, table)
        values[rows] *= _share_open(plan, shape)
    return values
