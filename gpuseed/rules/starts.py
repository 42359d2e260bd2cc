"""The starts at which a rule's conditions allow a hit, as one pattern and one transducer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from gpuseed.arrays import Flags
from gpuseed.models.transducer import Edges, Transducer
from gpuseed.rules.condition import Condition, Picks

PICKED, SKIPPED = 0, 1  # The letters of the transducer.


def open_starts(conditions: Sequence[Condition]) -> Flags:
    """One period of the starts that all the conditions leave open."""
    pattern = np.ones(1, dtype=np.bool_)
    for condition in conditions:
        own = condition.open_starts()
        if own is not None:
            period = math.lcm(len(pattern), len(own))
            pattern = np.resize(pattern, period) & np.resize(np.array(own, dtype=np.bool_), period)
    return pattern


def random_picks(chains: Iterable[Picks | None]) -> Transducer | None:
    """A transducer that emits PICKED where all the independent chains pick, or None if none."""
    combined = None
    for picks in chains:
        if picks is None:
            continue
        own = _transducer(picks)
        if combined is None:
            combined = own
        else:
            # Of the four pairs of letters, only the first has two picks.
            both = combined.beside(own, letters=2)
            combined = both.over_classes(np.array([PICKED, SKIPPED, SKIPPED, SKIPPED]))
    return combined


def _transducer(picks: Picks) -> Transducer:
    edges = Edges.from_tuples(
        (state, PICKED if picked else SKIPPED, following, probability)
        for state, picked, following, probability in picks.edges
    )
    initial = np.array(picks.initial, dtype=np.float64)
    later = np.bincount(edges.target, initial[edges.source] * edges.weight, len(initial))
    # A start's pick is read some columns after it. That delay is harmless only if stationary.
    if not np.allclose(later, initial, rtol=1e-9, atol=1e-15):
        raise ValueError("the initial distribution of a rule's picks must be stationary")
    return Transducer.starting(edges, initial)


def density(conditions: Sequence[Condition], span: int) -> float:
    """The share of starts that an index holds."""
    shares = [condition.density(span) for condition in conditions]
    return float(open_starts(conditions).mean()) * math.prod(shares)
