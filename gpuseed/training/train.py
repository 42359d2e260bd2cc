"""Models fitted to real alignments, by maximum likelihood."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from gpuseed.checks import check_int, quoted
from gpuseed.errors import InputError
from gpuseed.io.alignments.columns import BREAK, AlignmentSet, Columns, batches, no_windows, windows
from gpuseed.models.model import Model
from gpuseed.models.transducer import Floats
from gpuseed.seeds.alphabet import DNA
from gpuseed.threads import Progress, ThreadPool, usable_cores
from gpuseed.training import codons

TRAINABLE = ("codon", "markov", "bernoulli")
DEFAULT_LEVELS = 3
SAMPLED_COLUMNS = 1 << 20
_STRIPE = 1000  # Every tenth stretch of this many columns is held out.


@dataclass(frozen=True)
class Training:
    """A fitted model. Likelihoods are log2 per column, so higher is better.

    Attributes:
        columns: The gapless columns that were read.
        identity: The share of them that are matches.
        log_likelihood: Of the data that the model was fitted to.
        held_out: Of a tenth that the fit did not see. NaN if there is too little data.
    """

    model: Model
    columns: int
    identity: float
    log_likelihood: float
    held_out: float


def _count_words(columns: Columns, order: int, offset: int) -> Floats:
    """[held out or not, context, letter]"""
    counts = np.zeros(2 * 4 ** (order + 1))
    for first in range(0, len(columns) - order, 1 << 20):
        part = columns[first : first + (1 << 20) + order]
        words = (np.arange(len(part) - order) + offset + first) // _STRIPE % 10 // 9
        for at in range(order + 1):
            words = 4 * words + part[at : at + len(words)]
        counts += np.bincount(words, minlength=len(counts))
    unbroken = (slice(None), *[slice(BREAK)] * (order + 1))
    return counts.reshape(2, *[4] * (order + 1))[unbroken].reshape(2, -1, 3)


def _bits(counts: Floats, fitted_to: Floats) -> float:
    odds = (fitted_to + codons.FLOOR) / (fitted_to + codons.FLOOR).sum(axis=1, keepdims=True)
    return float((counts * np.log2(odds)).sum() / counts.sum()) if counts.any() else math.nan


def _markov(alignments: AlignmentSet, order: int) -> Training:
    counts, letters, offset = np.zeros((2, 3**order, 3)), np.zeros(3), 0
    for columns in batches(alignments):
        counts += _count_words(columns, order, offset)
        letters += [np.count_nonzero(columns == letter) for letter in range(3)]
        offset += len(columns)
    if not (both := counts.sum(axis=0)).any():
        raise no_windows(alignments, order + 1)
    smoothed = both + codons.FLOOR * (both.sum(axis=1, keepdims=True) == 0)
    rows = [dict(zip(DNA.letters, (row / row.sum()).tolist(), strict=True)) for row in smoothed]
    contexts = list(map("".join, product(DNA.letters, repeat=order)))
    initial = dict(zip(contexts, (both.sum(axis=1) / both.sum()).tolist(), strict=True))
    model = (
        Model.markov(dict(zip(contexts, rows, strict=True)), initial)
        if order
        else Model.bernoulli(probabilities=rows[0])
    )
    total = int(letters.sum())
    return Training(
        model, total, float(letters[0] / total), _bits(both, both), _bits(counts[1], counts[0])
    )


def _codon(
    alignments: AlignmentSet,
    levels: int,
    length: int,
    random_seed: int,
    threads: int,
    progress: Progress | None,
) -> Training:
    """Fitted to a uniform sample of the windows: those with the smallest random keys."""
    random, room = np.random.default_rng(random_seed), max(100, SAMPLED_COLUMNS // length)
    sample, keys, total, matches = np.zeros((0, length), dtype=np.uint8), np.zeros(0), 0, 0
    for columns in batches(alignments):
        found = windows(columns, length)
        keys = np.append(keys, random.random(len(found)))
        kept = np.argsort(keys)[:room]
        sample, keys = np.concatenate([sample, found])[kept], keys[kept]
        total += int(np.count_nonzero(columns != BREAK))
        matches += int(np.count_nonzero(columns == 0))
    if not len(sample):
        raise no_windows(alignments, length)
    held_out, used = sample[: len(sample) // 10], sample[len(sample) // 10 :]
    with ThreadPool(threads) as pool:
        parameters = codons.fit(pool, used, levels, progress)
        seen, unseen = (
            float(codons.expect(pool, codons.readings(part), parameters).log_likelihood)
            / (part.size * math.log(2))
            if len(part)
            else math.nan
            for part in (used, held_out)
        )
    return Training(codons.as_model(parameters), total, matches / total, seen, unseen)


def train(
    alignments: AlignmentSet,
    kind: str = "codon",
    *,
    order: int | None = None,
    levels: int | None = None,
    length: int = 64,
    random_seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Training:
    """Fit a model to the result of `read_alignments`, in one pass and in bounded memory.

    Args:
        alignments: What to fit to.
        kind: "codon", "markov" or "bernoulli".
        order: Of a Markov model; by default 3.
        levels: The conservation levels of a codon model; by default 3.
        length: Of the windows that a codon model is fitted to.
        random_seed: Chooses those windows.
        threads: By default, the usable cores. The result does not depend on it.
        progress: Called with the rounds of Baum-Welch done, and their limit.
    """
    if kind not in TRAINABLE:
        raise InputError(f"unknown kind {quoted(kind)}; choose from {', '.join(TRAINABLE)}")
    if (order is not None and kind != "markov") or (levels is not None and kind != "codon"):
        raise InputError("--order is for --kind markov, and --levels for --kind codon")
    if kind != "codon":
        return _markov(
            alignments,
            0 if kind == "bernoulli" else check_int(3 if order is None else order, "order", 0, 8),
        )
    return _codon(
        alignments,
        check_int(DEFAULT_LEVELS if levels is None else levels, "levels", 1, 16),
        check_int(length, "length", 3, 10_000),
        check_int(random_seed, "random_seed", 0, 2**63),
        check_int(usable_cores() if threads is None else threads, "threads", 1, 4096),
        progress,
    )
