"""Baum-Welch for a stationary chain of hidden conservation levels, each with its own emissions."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.io.alignments.columns import Columns
from gpuseed.jobs.chunks import Pool, in_order
from gpuseed.models.model import Model
from gpuseed.threads import Progress

MAX_ROUNDS = 100
TOLERANCE = 2e-6  # Of the gain per round, in nats per column.
FLOOR = 1e-6  # Added to every expected count, so that nothing becomes impossible.
_BLOCK_CELLS = 72_000


class Parameters(NamedTuple):
    emissions: Floats  # [level, what it emits in a step]
    switch: Floats  # [level, next level]


class Expected(NamedTuple):
    log_likelihood: float
    emissions: Floats
    switch: Floats
    first: Floats  # [level]


class Emitter(ABC):
    """What a level emits in one step, and how a window of columns is read as such steps."""

    fits: Floats  # [observed symbol, emitted symbol]: 1 where they are compatible.
    spans_gaps = False  # Whether its windows run on through gaps.

    @abstractmethod
    def readings(self, windows: Columns) -> Columns:
        """Symbols [reading, window, step]. A window's readings have equal prior probability."""

    @abstractmethod
    def first_guess(self, windows: Columns, levels: int) -> Parameters: ...

    @abstractmethod
    def as_model(self, parameters: Parameters) -> Model: ...


def _blocks(emitter: Emitter, windows: Columns) -> list[Columns]:
    """The readings, in blocks [step, reading, window] that fit the CPU's cache."""
    shown = emitter.readings(windows)
    ways, count, steps = shown.shape
    size = max(1, _BLOCK_CELLS // (ways * steps))
    return [shown[:, at : at + size].transpose(2, 0, 1).copy() for at in range(0, count, size)]


def stationary_levels(switch: Floats) -> Floats:
    ones = np.ones(len(switch))
    levels = np.linalg.solve((np.eye(len(switch)) - switch + 1).T, ones)
    return np.asarray(levels.clip(1e-300), dtype=np.float64)


def _expect_block(block: Columns, fits: Floats, parameters: Parameters) -> Expected:
    emissions, switch = parameters
    words = block.reshape(len(block), -1)
    emit = (emissions @ fits.T).take(words, axis=1)  # [level, step, reading]
    forward = np.empty_like(emit)
    scale = np.empty(words.shape)
    before = stationary_levels(switch)[:, None]
    for step in range(len(words)):
        mass = np.multiply(before, emit[:, step], out=forward[:, step])
        scale[step] = mass.sum(axis=0)
        mass /= scale[step]
        before = switch.T @ mass
    logs = np.log(scale).sum(axis=0).reshape(block.shape[1:])
    relative = np.exp(logs - logs.max(axis=0))
    log_likelihood = (logs.max(axis=0) + np.log(relative.mean(axis=0))).sum()

    # Starting the backward pass from each reading's posterior weights its counts by it.
    after = np.tile((relative / relative.sum(axis=0)).ravel(), (len(switch), 1))
    moves = np.zeros_like(switch)
    for step in reversed(range(len(words))):
        forward[:, step] *= after
        if step:
            onward = after * emit[:, step] / scale[step]
            moves += forward[:, step - 1] @ onward.T
            after = switch @ onward
    seen = np.stack([np.bincount(words.ravel(), level.ravel(), len(fits)) for level in forward])
    filled = emissions * ((seen / (emissions @ fits.T)) @ fits)
    return Expected(log_likelihood, filled, moves * switch, forward[:, 0].sum(axis=1))


def _expect(pool: Pool, blocks: list[Columns], fits: Floats, parameters: Parameters) -> Expected:
    parts = in_order(pool, _expect_block, ((block, fits, parameters) for block in blocks))
    return Expected(*map(sum, zip(*parts, strict=True)))  # type: ignore[arg-type]


def rows_to_one(counts: Floats) -> Floats:
    shares: Floats = counts / counts.sum(axis=1, keepdims=True)
    return shares


def _best_switch(switch: Floats, moves: Floats, first: Floats) -> Floats:
    """Improve sum(moves log switch) + sum(first log stationary), which has no closed form."""

    def value(trial: Floats) -> float:
        return float((moves * np.log(trial)).sum() + first @ np.log(stationary_levels(trial)))

    switch = max(switch, rows_to_one(moves), key=value)
    for _ in range(10):
        levels = stationary_levels(switch)
        pull = np.linalg.solve(np.eye(len(switch)) - switch + levels, first / levels)
        slope = moves + switch * np.outer(levels, pull)
        step = np.clip((slope - switch * slope.sum(axis=1, keepdims=True)) / (moves + 1), -1, 1)
        trials = [rows_to_one(switch * np.exp(step / shrink)) for shrink in (1, 4, 16)]
        switch = max([switch, *trials], key=value)
    return switch


def fit(
    pool: Pool, emitter: Emitter, windows: Columns, levels: int, progress: Progress
) -> Parameters:
    blocks = _blocks(emitter, windows)
    parameters = emitter.first_guess(windows, levels)
    last = -math.inf
    for done in range(MAX_ROUNDS):
        likelihood, emissions, moves, first = _expect(pool, blocks, emitter.fits, parameters)
        if likelihood - last < TOLERANCE * windows.size:
            break
        switch = _best_switch(parameters.switch, moves + FLOOR, first)
        parameters = Parameters(rows_to_one(emissions + FLOOR), switch)
        last = likelihood
        progress(done + 1, MAX_ROUNDS)
    return parameters


def bits_per_column(
    pool: Pool, emitter: Emitter, windows: Columns, parameters: Parameters
) -> float:
    """The log2 likelihood; NaN if there are no windows."""
    if not len(windows):
        return math.nan
    expected = _expect(pool, _blocks(emitter, windows), emitter.fits, parameters)
    return float(expected.log_likelihood) / (windows.size * math.log(2))
