"""The models with conservation levels: a level emits a codon, or one column."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from gpuseed.io.alignments.columns import Columns
from gpuseed.models.model import Model
from gpuseed.seeds.alphabet import DNA
from gpuseed.training.baum_welch import Emitter, Parameters, rows_to_one, stationary_levels

_BLANK = 3
_LETTER_FITS = np.vstack([np.eye(3), np.ones(3)])


class CodonEmitter(Emitter):
    """Frame and strand are hidden too, so a window is read in six ways.

    A reading is padded to whole codons with a blank letter, which any letter fits.
    """

    fits = np.kron(np.kron(_LETTER_FITS, _LETTER_FITS), _LETTER_FITS)

    def readings(self, windows: Columns) -> Columns:
        count, length = windows.shape
        steps = (length + 4) // 3
        padded = np.full((6, count, 3 * steps), _BLANK, dtype=np.uint8)
        for at, (frame, strand) in enumerate(product(range(3), (1, -1))):
            padded[at, :, frame : frame + length] = windows[:, ::strand]
        codons: Columns = 16 * padded[..., 0::3] + 4 * padded[..., 1::3] + padded[..., 2::3]
        return codons

    def first_guess(self, windows: Columns, levels: int) -> Parameters:
        """Levels spread around the mean identity, each with a weaker third position."""
        shares = (np.bincount(windows.ravel(), minlength=3) + 1) / (windows.size + 3)
        codons = []
        for factor in np.geomspace(0.3, 2, levels) if levels > 1 else [1]:
            first, second, third = (shares * [1, factor * k, factor * k] for k in (0.7, 0.5, 2))
            codons.append(np.kron(np.kron(first, second), third))
        return Parameters(rows_to_one(np.array(codons)), 0.9 * np.eye(levels) + 0.1 / levels)

    def as_model(self, parameters: Parameters) -> Model:
        words = list(map("".join, product(DNA.letters, repeat=3)))
        levels = [dict(zip(words, level, strict=True)) for level in parameters.emissions.tolist()]
        return Model.codon(levels, parameters.switch.tolist(), any_frame=True)


class ColumnEmitter(Emitter):
    """A gap hides a column, so any letter fits it."""

    def __init__(self, letters: Sequence[str], matches: Sequence[str], spans_gaps: bool) -> None:
        self.letters = letters
        self.is_match = np.isin(letters, matches)
        self.spans_gaps = spans_gaps
        self.fits = np.vstack([np.eye(len(letters)), np.ones(len(letters))])

    def readings(self, windows: Columns) -> Columns:
        shown: Columns = np.minimum(windows, len(self.letters))
        return shown[None]

    def first_guess(self, windows: Columns, levels: int) -> Parameters:
        """Long-lasting levels whose identities are spread around the mean."""
        counts = (
            np.bincount(windows.ravel(), minlength=len(self.letters))[: len(self.letters)] + 0.1
        )
        factors = np.geomspace(0.05, 5, levels) if levels > 1 else np.ones(1)
        emissions = counts * np.where(self.is_match, 1, factors[:, None])
        return Parameters(rows_to_one(emissions), 0.97 * np.eye(levels) + 0.03 / levels)

    def as_model(self, parameters: Parameters) -> Model:
        emissions, switch = parameters
        rows = [dict(zip(self.letters, level, strict=True)) for level in emissions.tolist()]
        return Model.hmm(stationary_levels(switch).tolist(), switch.tolist(), rows, self.letters)
