"""Substitution matrices in NCBI's or MMseqs2's layout, and the frequencies that they imply."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.checks import quoted
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.io.text import PathLike, located, name_of, read_text
from gpuseed.seeds.matrices import DEFAULT_MATRIX, MATRIX_NAMES, RESIDUES, Matrix, matrix_named

_LARGEST_SCORE = 1000
_NUCLEOTIDE_CODES = "ACGTURYSWKMBDHVNX*"
_NOTE = re.compile(r"#\s*(background|lambda)\b[^:]*:(.*)", re.IGNORECASE)


def _cells(line: str) -> list[str]:
    """Split a line, allowing for a spreadsheet's commas, semicolons, quotes and decimal commas."""
    text = line.replace('"', " ").replace("\N{MINUS SIGN}", "-").strip(",; \t")
    if re.search(r"[\s;]", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return re.findall(r"[^\s,;]+", text)


def _numbers(cells: list[str]) -> list[float]:
    numbers = []
    for cell in cells:
        try:
            number = float(cell)
        except ValueError:
            number = math.nan
        if not abs(number) <= _LARGEST_SCORE:
            raise InputError(f"{quoted(cell)} is not a number within {_LARGEST_SCORE} of 0")
        numbers.append(number)
    return numbers


@dataclass
class _Table:
    """A matrix file as it is read. Letters beyond the 20 residues are accepted and ignored."""

    columns: list[str] = field(default_factory=list)
    rows: dict[str, dict[str, float]] = field(default_factory=dict)
    notes: dict[str, list[float]] = field(default_factory=dict)

    def add(self, line: str) -> None:
        text = line.strip().lstrip('"')
        if note := _NOTE.match(text):
            self.notes[note[1].lower()] = _numbers(_cells(note[2]))
        elif not text.startswith("#") and (cells := _cells(text.upper())):
            if self.columns:
                self._add_row(cells)
            else:
                self._set_columns(cells)

    def _set_columns(self, cells: list[str]) -> None:
        if any(len(cell) > 1 or cell.isdigit() for cell in cells):
            raise InputError("the first line that is no comment must list the residues")
        if set("ACG") <= set(cells) <= set(_NUCLEOTIDE_CODES):
            raise InputError(
                "this is a DNA matrix, and --matrix is for proteins; "
                "for DNA, describe the alignments with -p and --p-transition"
            )
        for letter in [*RESIDUES, *cells]:
            if cells.count(letter) != 1:
                fault = "is there twice" if letter in cells else "has none"
                raise InputError(f"each residue needs one column, but {letter} {fault}")
        self.columns = cells

    def _add_row(self, cells: list[str]) -> None:
        letter, *scores = cells
        if letter not in self.columns:
            raise InputError(f"a row begins with its residue, not with {quoted(letter)}")
        if letter in self.rows:
            raise InputError(f"{letter} has a row already")
        if len(scores) != len(self.columns):
            raise InputError(
                f"the row of {letter} has {len(scores)} scores, not {len(self.columns)}"
            )
        self.rows[letter] = dict(zip(self.columns, _numbers(scores), strict=True))
        for other, row in self.rows.items():
            here, there = self.rows[letter][other], row[letter]
            if here != there and {letter, other} <= set(RESIDUES):
                raise InputError(
                    f"{letter} against {other} scores {here:g}, but {other} against {letter} "
                    f"{there:g}; a matrix must be symmetric"
                )

    def scores(self) -> Floats:
        missing = [residue for residue in RESIDUES if residue not in self.rows]
        if missing:
            raise InputError(f"there is no row for {', '.join(missing)}; is the file truncated?")
        return np.array([[self.rows[row][column] for column in RESIDUES] for row in RESIDUES])

    def background(self) -> Floats | None:
        given = self.notes.get("background")
        if given is None:
            return None
        if len(given) != len(self.columns):
            raise InputError(
                f"the Background line has {len(given)} values, not {len(self.columns)}"
            )
        shares = np.array([given[self.columns.index(residue)] for residue in RESIDUES])
        if shares.min() <= 0:
            raise InputError(
                f"the Background line gives {shares.min():g} to {RESIDUES[shares.argmin()]}"
            )
        if not 0.9 < shares.sum() < 1.1:  # MMseqs2's VTML files sum to 0.98.
            raise InputError(f"the Background line sums to {shares.sum():g}, not 1")
        background: Floats = shares / shares.sum()
        return background


def _scale(scores: Floats, background: Floats) -> float:
    """Karlin and Altschul's lambda, at which the implied frequencies sum to 1."""
    if background @ scores @ background >= 0 or scores.max() <= 0:
        raise InputError(
            "these are not log-odds scores: some must be positive, and their mean negative"
        )
    low, high = 0.0, 50 / float(scores.max())
    for _ in range(60):
        middle = (low + high) / 2
        if background @ np.exp(middle * scores) @ background < 1:
            low = middle
        else:
            high = middle
    return high


def _implied_background(scores: Floats) -> Floats | None:
    """The background under which each row of implied frequencies sums to its residue's own."""
    background = matrix_named(DEFAULT_MATRIX).background
    for _ in range(20):
        odds = np.exp(_scale(scores, background) * scores)
        solved: Floats = np.linalg.lstsq(odds, np.ones(len(odds)), rcond=None)[0].astype(np.float64)
        if solved.min() <= 0:
            return None
        background = solved / solved.sum()
    return background


def _matrix(table: _Table, name: str) -> Matrix:
    scores = table.scores()
    rounded = tuple(int(score + math.copysign(0.5, score)) for score in scores.ravel())
    known = next((one for one in map(matrix_named, MATRIX_NAMES) if one.scores == rounded), None)
    background = table.background()
    if background is None:
        if known is not None:
            return known
        background = _implied_background(scores)
    if background is None:
        message = f"{name} gives no background, and its scores imply none; using BLOSUM62's"
        warnings.warn(message, GpuseedWarning, stacklevel=3)
        background = matrix_named(DEFAULT_MATRIX).background
    solved = _scale(scores, background)
    scale, *more = table.notes.get("lambda") or [solved]
    if more or not solved / 2 < scale < 2 * solved:
        raise InputError(f"the Lambda line does not fit the scores, which imply {solved:.3g}")
    frequencies = (np.outer(background, background) * np.exp(scale * scores)).ravel()
    frequencies = np.maximum(frequencies / frequencies.sum(), 1e-100)
    if known is not None and np.allclose(frequencies, known.frequencies, rtol=1e-3, atol=0):
        return known
    return Matrix(Path(name).name, rounded, tuple(frequencies.tolist()))


def load_matrix(source: PathLike) -> Matrix:
    """A built-in matrix, such as "blosum62", or a file in NCBI's or MMseqs2's layout."""
    name = name_of(source)
    if isinstance(source, str) and not Path(source).is_file():
        if source.lower() in MATRIX_NAMES:
            return matrix_named(source)
        if source.isalnum():
            raise InputError(
                f"no matrix file {quoted(source)}; the built-in ones are {', '.join(MATRIX_NAMES)}"
            )
    table = _Table()
    for number, line in enumerate(read_text(source).split("\n"), 1):
        with located(source, number):
            table.add(line)
    with located(source):
        return _matrix(table, name)
