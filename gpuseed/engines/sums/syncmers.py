"""Hit and miss probabilities under syncmers, summed from non-negative terms only.

The chain of rules/syncmer.py has negative weights, so a tiny sum of it can be mostly rounding. This
sum has no such limit, but its cost grows with the square of the length.

As there, each s-mer has a random value, and the highest in a k-mer decides the pick. A state holds
that s-mer's age, and its rank r among the t values that have been drawn so far, counted from 1:

- If it is about to leave, the highest of the other n - 1 takes over, at any age. Their ranks are a
  random choice of those below r, so its rank is q with probability C(q-1, n-2) / C(r-1, n-1).
- The next value takes each of the t + 1 ranks with the same probability.

Masses are natural logarithms, as mass[cell, age, rank - 1]. A cell is a row of the chain and a
state of the seed's automaton, and only the cells that can be reached are held.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.reference import HIT, START
from gpuseed.errors import LimitError
from gpuseed.models.chain import Chain
from gpuseed.models.transducer import Edges
from gpuseed.rules.table import RuleTable
from gpuseed.threads import poll

_TERMS_PER_STATE = 16  # Work allowed per state of --max-states: about 10 s at the default.
_LOG_OF_UNDERFLOW = -709


def _log_binomials(tops: int, chosen: int) -> Floats:
    """log C(top, chosen), for each top from `chosen` to `tops` - 1."""
    top = np.arange(chosen, tops)[:, None]
    logs: Floats = np.log((top - np.arange(chosen)) / np.arange(1, chosen + 1)).sum(axis=1)
    return logs


def _after_an_smer(mass: Floats) -> Floats:
    cells, smers, drawn = mass.shape
    staying = mass[:, :-1].copy()
    leaving = mass[:, -1, smers - 1 :] - _log_binomials(drawn, smers - 1)
    from_above = np.logaddexp.accumulate(leaving[:, ::-1], axis=1)[:, ::-1]
    taking_over = from_above + _log_binomials(drawn - 1, smers - 2) - np.log(smers - 1)
    heirs = staying[:, :, smers - 2 : -1]
    np.logaddexp(heirs, taking_over[:, None], out=heirs)

    after = np.full((cells, smers, drawn + 1), -np.inf)
    after[:, 0, 1:] = np.logaddexp.accumulate(np.logaddexp.reduce(staying, axis=1), axis=1)
    after[:, 1:, 1:] = staying + np.log(np.arange(1, drawn + 1))
    after -= np.log(drawn + 1)
    return after


def _after_a_column(
    cells: Ints, mass: Floats, layer: Edges, moves: Sequence[tuple[Ints, list[int]]]
) -> tuple[Ints, Floats]:
    """Advance one column. `moves` has (next_state, ages), for picked and for skipped starts."""
    states = len(moves[0][0])
    rows, state = np.divmod(cells, states)
    cell, edge = layer.leaving(rows)
    targets = [
        layer.target[edge] * states + move[state[cell], layer.letter[edge]] for move, _ in moves
    ]
    reached = np.unique(targets)
    following = np.full((len(reached), *mass.shape[1:]), -np.inf)
    weights = np.log(layer.weight[edge])
    for own, (_, ages) in zip(targets, moves, strict=True):
        order = np.argsort(own, kind="stable")
        distinct, firsts = np.unique(own[order], return_index=True)
        terms = mass[cell[order, None], ages] + weights[order, None, None]
        places = np.searchsorted(reached, distinct)[:, None]
        following[places, ages] = np.logaddexp.reduceat(terms, firsts, axis=0)
    return reached, following


def log_hit_and_miss(
    next_state: Ints,
    table: RuleTable,
    chain: Chain,
    lengths: Sequence[int],
    smers: int,
    picked_ages: frozenset[int],
) -> Floats:
    """Logs [length, (hit, miss)], for increasing lengths. The chain must not include the picks.

    A miss is NaN if it is below the smallest float, and too slow to follow further.
    """
    states = len(next_state)
    staying = np.arange(states)[:, None]  # The padding letter leaves the state unchanged.
    skipped_ages = [age for age in range(smers) if age not in picked_ages]
    moves = [
        (np.hstack([next_state, staying]), sorted(picked_ages)),
        (np.hstack([next_state[:, table.when_skipped()], staying]), skipped_ages),
    ]
    moves = [(move, ages) for move, ages in moves if ages]
    cells = np.array([START])
    mass = np.full((1, smers, smers - 1), -np.inf)
    mass[0, :-1, -1] = -np.log(smers - 1)
    hit = -np.inf
    wanted = set(lengths)
    sums = {}
    allowed = _TERMS_PER_STATE * table.max_states
    for done, layer in enumerate(chain.columns[: lengths[-1]].tolist(), 1):
        poll()
        edges = chain.layers[layer]
        of_a_rank = len(edges.leaving(cells // states)[1]) * smers
        ranks, left = mass.shape[2], lengths[-1] - done
        allowed -= of_a_rank * ranks
        is_too_slow = of_a_rank * left * (ranks + left / 2) > allowed
        if is_too_slow and mass.max(initial=-np.inf) + np.log(mass.size) < _LOG_OF_UNDERFLOW:
            break  # The miss can only fall, so as a float it is 0 from here on.
        if allowed < 0 or of_a_rank * ranks > table.max_states:
            raise LimitError(
                "under this syncmer the value is so near 0 or 1 that it needs a slower sum, "
                "which passes the limit; shorten the alignment, or raise --max-states"
            )
        if len(cells):
            cells, mass = _after_a_column(cells, _after_an_smer(mass), edges, moves)
            has_hit = cells % states == HIT
            hit = np.logaddexp.reduce(mass[has_hit], axis=None, initial=hit)
            cells, mass = cells[~has_hit], mass[~has_hit]
        if done in wanted:
            sums[done] = hit, np.logaddexp.reduce(mass, axis=None, initial=-np.inf)
    return np.array([sums.get(length, (0, np.nan)) for length in lengths])
