"""The transducer of a codon model with conservation levels."""

from __future__ import annotations

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.models.transducer import Edges, Transducer, stationary


def _share(part: Floats, total: Floats) -> Floats:
    return np.divide(part, total, out=np.zeros_like(part), where=total > 0)


def _strand(codons: Floats, switch: Floats, levels: Floats) -> tuple[Edges, Floats]:
    """The edges of one strand, and each state's mass if its codon's level follows `levels`.

    The states are (level of the last codon), (level, first letter) and (level, two letters).
    """
    count, letters = codons.shape[:2]
    pairs = codons.sum(axis=3)
    singles = pairs.sum(axis=2)
    after_one = count + np.arange(singles.size).reshape(singles.shape)
    after_two = count + singles.size + np.arange(pairs.size).reshape(pairs.shape)
    level = np.arange(count)
    letter = np.arange(letters)
    positions = [  # (source, letter, target, weight), to be broadcast.
        (level[:, None, None], letter, after_one, switch[:, :, None] * singles),
        (after_one[..., None], letter, after_two, _share(pairs, singles[..., None])),
        (
            after_two[..., None],
            letter,
            level[:, None, None, None],
            _share(codons, pairs[..., None]),
        ),
    ]
    edges = Edges.joined(Edges(*map(np.ravel, np.broadcast_arrays(*parts))) for parts in positions)
    mass = [levels, levels[:, None] * singles, levels[:, None, None] * pairs]
    return edges, np.concatenate([part.ravel() for part in mass])


def codon_transducer(
    codons: Floats, switch: Floats, initial: Floats | None, any_frame: bool
) -> Transducer:
    """`codons` is [level, letter, letter, letter], and `switch` [level, next level]."""
    if initial is None:
        source, target = np.indices(switch.shape).reshape(2, -1)
        initial = stationary(source, target, switch.ravel(), len(switch))
    edges, mass = _strand(codons, switch, initial)
    if not any_frame:
        mass[len(initial) :] = 0
        return Transducer.starting(edges, mass)
    # The other strand runs the same process backwards in time.
    backwards = _share(switch.T * initial, initial[:, None])
    other, other_mass = _strand(codons.transpose(0, 3, 2, 1), backwards, initial)
    shifted = other._replace(source=other.source + len(mass), target=other.target + len(mass))
    both = Edges.joined([edges, shifted])
    return Transducer.starting(both, np.concatenate([mass, other_mass]) / 6)
