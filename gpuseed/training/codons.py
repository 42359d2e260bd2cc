"""Baum-Welch for a codon model whose reading frame, strand and conservation level are hidden.

Each window is read in six ways, one per frame and strand, all equally likely beforehand. A
reading is padded to whole codons with a blank letter, which any letter fits.
"""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.io.alignments.columns import Columns
from gpuseed.jobs.chunks import Pool, in_order
from gpuseed.models.model import Model
from gpuseed.models.transducer import Floats
from gpuseed.seeds.alphabet import DNA
from gpuseed.threads import Progress

MAX_ROUNDS = 100
TOLERANCE = 2e-6  # Of the gain per round, in nats per column.
FLOOR = 1e-6  # Added to every expected count, so that nothing becomes impossible.
_BLANK = 3
_LETTER_FITS = np.vstack([np.eye(3), np.ones(3)])
_FITS = np.kron(np.kron(_LETTER_FITS, _LETTER_FITS), _LETTER_FITS)  # [padded codon, codon]


class Parameters(NamedTuple):
    codons: Floats  # [level, codon]
    switch: Floats  # [level, next level]


class Expected(NamedTuple):
    log_likelihood: float
    codons: Floats
    switch: Floats
    first: Floats  # [level]


def readings(windows: Columns) -> list[NDArray[np.uint8]]:
    """Blocks of [step, 6 * windows], each entry a padded codon's number."""
    count, length = windows.shape
    steps = (length + 4) // 3
    padded = np.full((6, count, 3 * steps), _BLANK, dtype=np.uint8)
    for at, (frame, strand) in enumerate(product(range(3), (1, -1))):
        padded[at, :, frame : frame + length] = windows[:, ::strand]
    words = (16 * padded[..., 0::3] + 4 * padded[..., 1::3] + padded[..., 2::3]).astype(np.uint8)
    size = max(1, 12_000 // steps)
    return [words[:, at : at + size].reshape(-1, steps).T.copy() for at in range(0, count, size)]


def _stationary(switch: Floats) -> Floats:
    ones = np.ones(len(switch))
    levels = np.linalg.solve((np.eye(len(switch)) - switch + 1).T, ones)
    return np.asarray(levels.clip(1e-300), dtype=np.float64)


def _expect_block(words: NDArray[np.uint8], parameters: Parameters) -> Expected:
    codons, switch = parameters
    emit = (codons @ _FITS.T).take(words, axis=1)  # [level, step, reading]
    forward = np.empty_like(emit)
    scale = np.empty(words.shape)
    before = _stationary(switch)[:, None]
    for step in range(len(words)):
        mass = np.multiply(before, emit[:, step], out=forward[:, step])
        scale[step] = mass.sum(axis=0)
        mass /= scale[step]
        before = switch.T @ mass
    logs = np.log(scale).sum(axis=0).reshape(6, -1)
    relative = np.exp(logs - logs.max(axis=0))
    log_likelihood = (logs.max(axis=0) + np.log(relative.mean(axis=0))).sum()

    # Starting from each reading's posterior weighs all its counts by it.
    after = np.tile((relative / relative.sum(axis=0)).ravel(), (len(switch), 1))
    moves = np.zeros_like(switch)
    for step in reversed(range(len(words))):
        forward[:, step] *= after
        if step:
            onward = after * emit[:, step] / scale[step]
            moves += forward[:, step - 1] @ onward.T
            after = switch @ onward
    seen = np.stack([np.bincount(words.ravel(), level.ravel(), 64) for level in forward])
    filled = codons * ((seen / (codons @ _FITS.T)) @ _FITS)
    return Expected(log_likelihood, filled, moves * switch, forward[:, 0].sum(axis=1))


def expect(pool: Pool, blocks: list[NDArray[np.uint8]], parameters: Parameters) -> Expected:
    parts = in_order(pool, _expect_block, ((block, parameters) for block in blocks))
    return Expected(*map(sum, zip(*parts, strict=True)))  # type: ignore[arg-type]


def _rows_to_one(counts: Floats) -> Floats:
    shares: Floats = counts / counts.sum(axis=1, keepdims=True)
    return shares


def _best_switch(switch: Floats, moves: Floats, first: Floats) -> Floats:
    """Raise sum(moves log switch) + sum(first log stationary), which has no closed maximum."""

    def value(trial: Floats) -> float:
        return float((moves * np.log(trial)).sum() + first @ np.log(_stationary(trial)))

    switch = max(switch, _rows_to_one(moves), key=value)
    for _ in range(10):
        levels = _stationary(switch)
        pull = np.linalg.solve(np.eye(len(switch)) - switch + levels, first / levels)
        slope = moves + switch * np.outer(levels, pull)
        step = np.clip((slope - switch * slope.sum(axis=1, keepdims=True)) / (moves + 1), -1, 1)
        trials = [_rows_to_one(switch * np.exp(step / shrink)) for shrink in (1, 4, 16)]
        switch = max([switch, *trials], key=value)
    return switch


def _first_guess(windows: Columns, levels: int) -> Parameters:
    """Levels spread around the mean identity, each with a weaker third position."""
    shares = (np.bincount(windows.ravel(), minlength=3) + 1) / (windows.size + 3)
    codons = []
    for factor in np.geomspace(0.3, 2, levels) if levels > 1 else [1]:
        first, second, third = (shares * [1, factor * k, factor * k] for k in (0.7, 0.5, 2))
        codons.append(np.kron(np.kron(first, second), third))
    return Parameters(_rows_to_one(np.array(codons)), 0.9 * np.eye(levels) + 0.1 / levels)


def fit(pool: Pool, windows: Columns, levels: int, progress: Progress) -> Parameters:
    blocks = readings(windows)
    parameters = _first_guess(windows, levels)
    last = -math.inf
    for done in range(MAX_ROUNDS):
        likelihood, codons, moves, first = expect(pool, blocks, parameters)
        if likelihood - last < TOLERANCE * windows.size:
            break
        switch = _best_switch(parameters.switch, moves + FLOOR, first)
        parameters = Parameters(_rows_to_one(codons + FLOOR), switch)
        last = likelihood
        progress(done + 1, MAX_ROUNDS)
    return parameters


def bits_per_column(pool: Pool, windows: Columns, parameters: Parameters) -> float:
    """The log2 likelihood; NaN if there are no windows."""
    if not len(windows):
        return math.nan
    log_likelihood = expect(pool, readings(windows), parameters).log_likelihood
    return float(log_likelihood) / (windows.size * math.log(2))


def as_model(parameters: Parameters) -> Model:
    words = list(map("".join, product(DNA.letters, repeat=3)))
    levels = [dict(zip(words, level, strict=True)) for level in parameters.codons.tolist()]
    return Model.codon(levels, parameters.switch.tolist(), any_frame=True)
