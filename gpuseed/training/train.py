"""Models fitted to real alignments, by maximum likelihood."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.checks import check_choice, check_int
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.evaluation.settings import RunSettings
from gpuseed.io.alignments.columns import (
    DNA_CODING,
    AlignmentSet,
    Columns,
    batches,
    coding_of,
    no_windows,
)
from gpuseed.models.model import Model
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.proteins import protein_alphabet
from gpuseed.threads import Progress, ThreadPool, thread_count
from gpuseed.training import baum_welch
from gpuseed.training.emitters import CodonEmitter, ColumnEmitter

TRAINABLE = ("codon", "markov", "bernoulli", "hmm")
DEFAULT_LEVELS = {"codon": 3, "hmm": 7}
DEFAULT_ORDER = 3
SAMPLED_COLUMNS = 1 << 20
_PART = 1 << 20
_STRIPE = 1000  # Every tenth stretch of this many columns is held out.


@dataclass(frozen=True)
class Training:
    """A fitted model. Likelihoods are log2 per column, so higher is better.

    Attributes:
        columns: The gapless columns that were read.
        identity: The share of all columns that are matches, as `Problem` counts it.
        log_likelihood: Of the data that the model was fitted to.
        held_out: Of a tenth that the fit did not see. NaN if there is too little data.
        p_indel: The share of all columns that are gaps, with a run of gaps as one column.
    """

    model: Model
    columns: int
    identity: float
    log_likelihood: float
    held_out: float
    p_indel: float


class _Tally:
    """Counts the columns as they are read."""

    def __init__(self, alignments: AlignmentSet) -> None:
        self.alignments = alignments
        self.coding = coding_of(alignments)
        self.alphabet = DNA if self.coding is DNA_CODING else protein_alphabet()
        self._counts = np.zeros(self.coding.gap + 1, dtype=np.int64)

    def runs(self, through_gaps: bool = False) -> Iterator[Columns]:
        for columns in batches(self.alignments):
            runs = self.coding.with_single_gaps(columns)
            for first in range(0, len(runs), _PART):
                self._counts += np.bincount(runs[first : first + _PART], None, len(self._counts))
            yield runs if through_gaps else self.coding.gapless(columns)

    def training(self, model: Model, log_likelihood: float, held_out: float) -> Training:
        of_letters = self._counts[: self.coding.letters]
        matches = int(of_letters[np.isin(self.alphabet.letters, self.alphabet.matches)].sum())
        total, gaps = int(of_letters.sum()), int(self._counts[self.coding.gap])
        p_indel = gaps / (total + gaps)
        return Training(model, total, matches / (total + gaps), log_likelihood, held_out, p_indel)


def _count_words(columns: Columns, letters: int, order: int, offset: int) -> Floats:
    """Counts [(fitted, held out), context, letter] of the words of order + 1 letters."""
    base = letters + 1  # With the end of a run.
    counts = np.zeros(2 * base ** (order + 1))
    for first in range(0, len(columns) - order, _PART):
        part = columns[first : first + _PART + order]
        stripes = (np.arange(len(part) - order) + offset + first) // _STRIPE
        words = (stripes % 10 == 9).astype(np.int64)
        for at in range(order + 1):
            words = base * words + part[at : at + len(words)]
        counts += np.bincount(words, minlength=len(counts))
    by_letter = counts.reshape(2, *[base] * (order + 1))
    unbroken = (slice(None), *[slice(letters)] * (order + 1))
    return by_letter[unbroken].reshape(2, -1, letters)


def _bits(counts: Floats, fitted_to: Floats) -> float:
    """The log2 likelihood per column."""
    if not counts.any():
        return math.nan
    floored = fitted_to + baum_welch.FLOOR
    probabilities = floored / floored.sum(axis=1, keepdims=True)
    return float((counts * np.log2(probabilities)).sum() / counts.sum())


def _markov_model(counts: Floats, letters: Sequence[str], order: int) -> Model:
    """`counts` is [context, letter]. An unseen context gives all letters equal probability."""
    totals = counts.sum(axis=1)
    rows = []
    for row, total in zip(counts, totals, strict=True):
        probabilities = row / total if total else np.full(len(row), 1 / len(row))
        rows.append(dict(zip(letters, probabilities.tolist(), strict=True)))
    if order == 0:
        return Model.bernoulli(probabilities=rows[0])
    contexts = ["".join(word) for word in product(letters, repeat=order)]
    initial = dict(zip(contexts, (totals / counts.sum()).tolist(), strict=True))
    return Model.markov(dict(zip(contexts, rows, strict=True)), initial)


def _train_markov(tally: _Tally, order: int) -> Training:
    letters = tally.alphabet.letters
    counts = np.zeros((2, len(letters) ** order, len(letters)))
    offset = 0
    for columns in tally.runs():
        counts += _count_words(columns, len(letters), order, offset)
        offset += len(columns)
    used, held_out = counts
    both = used + held_out
    if not both.any():
        raise no_windows(tally.alignments, order + 1, "--order" if order else None)
    model = _markov_model(both, letters, order)
    return tally.training(model, _bits(both, both), _bits(held_out, used))


def _train_levels(
    tally: _Tally, emitter: baum_welch.Emitter, levels: int, length: int, settings: RunSettings
) -> Training:
    """Run Baum-Welch on a uniform sample of the windows: those with the smallest random keys."""
    random = np.random.default_rng(check_int(settings.random_seed, "random_seed", 0, 2**63))
    threads = thread_count(settings.threads)
    room = max(100, SAMPLED_COLUMNS // length)
    sample = np.zeros((0, length), dtype=tally.coding.dtype)
    keys = np.zeros(0)
    for columns in tally.runs(emitter.spans_gaps):
        found = tally.coding.windows(columns, length)
        keys = np.append(keys, random.random(len(found)))
        kept = np.argsort(keys)[:room]
        keys = keys[kept]
        sample = np.concatenate([sample, found])[kept]
    if not len(sample):
        raise no_windows(tally.alignments, length, "--length")
    held_out, used = np.split(sample, [len(sample) // 10])
    with ThreadPool(threads) as pool:
        parameters = baum_welch.fit(pool, emitter, used, levels, settings.report)
        seen = baum_welch.bits_per_column(pool, emitter, used, parameters)
        unseen = baum_welch.bits_per_column(pool, emitter, held_out, parameters)
    return tally.training(emitter.as_model(parameters), seen, unseen)


def train(
    alignments: AlignmentSet,
    kind: str = "codon",
    *,
    order: int | None = None,
    levels: int | None = None,
    length: int = 64,
    indels: bool = False,
    random_seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Training:
    """Fit a model to the result of `read_alignments`, in one pass and in bounded memory.

    Args:
        alignments: What to fit to.
        kind: "codon", "hmm", "markov" or "bernoulli". Proteins have no codons, so for them the
            default means "hmm": conservation levels that each emit single columns.
        order: Of a Markov model; by default 3.
        levels: The conservation levels; by default 3 in a codon model, and 7 in an "hmm".
        length: The length of the windows that a codon model or an "hmm" is fitted to.
        indels: Give the model the gap rate too. Without that it describes gapless alignments,
            and a warning says so if there were gaps.
        random_seed: Chooses the sample of windows.
        threads: By default, the usable cores. The result does not depend on it.
        progress: Called with the rounds of Baum-Welch done, and their limit.
    """
    check_choice(kind, "kind", TRAINABLE)
    tally = _Tally(alignments)
    if tally.alphabet != DNA and kind == "markov":
        raise InputError("a Markov model of 400 pairs of residues is too large; use --kind hmm")
    if tally.alphabet != DNA and kind == "codon":
        kind = "hmm"
    if (order is not None and kind != "markov") or (
        levels is not None and kind not in DEFAULT_LEVELS
    ):
        raise InputError("--order is for --kind markov, and --levels for --kind codon or hmm")
    if kind == "bernoulli":
        fitted = _train_markov(tally, 0)
    elif kind == "markov":
        order = DEFAULT_ORDER if order is None else check_int(order, "order", 0, 8)
        fitted = _train_markov(tally, order)
    else:
        levels = DEFAULT_LEVELS[kind] if levels is None else check_int(levels, "levels", 1, 16)
        length = check_int(length, "length", 3, 10_000)
        settings = RunSettings(threads=threads, random_seed=random_seed, progress=progress)
        emitter: baum_welch.Emitter = CodonEmitter()
        if kind == "hmm":
            emitter = ColumnEmitter(tally.alphabet.letters, tally.alphabet.matches, indels)
        fitted = _train_levels(tally, emitter, levels, length, settings)
    if indels:
        return replace(fitted, model=fitted.model.with_indels(fitted.p_indel))
    if fitted.p_indel:
        warnings.warn(
            f"{100 * fitted.p_indel:.2g}% of the columns are gaps, which this model leaves out, "
            "so it overstates what is found in whole alignments; --indels keeps them",
            GpuseedWarning,
            stacklevel=2,
        )
    return fitted
