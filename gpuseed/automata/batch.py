"""The Batch, and the compilation of seeds into batches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Ints
from gpuseed.automata.reference import HIT, START, build_automaton
from gpuseed.kernels.extension import has_kernels, native
from gpuseed.models.dfa import Automaton, tabulate
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import PackedSeeds, as_matrix

Int32s = NDArray[np.int32]
STATES_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Batch:
    """Automata padded to one size. HIT absorbs, START is initial, and padding leads to HIT."""

    next_state: Int32s  # [seed, state, letter]
    sizes: Int32s  # [seed]

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, rows: slice | Ints) -> Batch:
        return Batch(self.next_state[rows], self.sizes[rows])

    def parts(self, states: int) -> Iterator[Batch]:
        """Consecutive parts of about `states` padded states in all, with at least one seed each."""
        count = max(1, states // self.next_state.shape[1])
        return (self[at : at + count] for at in range(0, len(self), count))


@contextmanager
def limits_explained(table: RuleTable) -> Iterator[None]:
    """Turn the extension's TooLarge into a LimitError that names the limit and a remedy."""
    try:
        yield
    except native.TooLarge as error:
        raise table.too_large(*str(error).split(" ", 1)) from None


def seed_source(seeds: PackedSeeds, table: RuleTable) -> native.SeedSource:
    return native.seed_source(as_matrix(seeds), table.native_rule)


def batch_source(batch: Batch, table: RuleTable) -> native.Source:
    return native.batch_source(batch.next_state, batch.sizes, table.max_states)


def bucket(joined: Int32s, sizes: Int32s) -> Iterator[tuple[Ints, Batch]]:
    """Group concatenated tables by size, and yield each group as (its rows, a padded Batch)."""
    starts = np.cumsum(sizes, dtype=np.int64) - sizes
    grades = np.ceil(2 * np.log2(np.maximum(sizes, 16)))
    for grade in np.unique(grades):
        rows = np.flatnonzero(grades == grade)
        states = np.arange(sizes[rows].max())
        # The first table's row for HIT is all zeros, so it serves as padding.
        places = np.where(states < sizes[rows, None], starts[rows, None] + states, HIT)
        yield rows, Batch(joined[places], sizes[rows])


def _joined(tables: Sequence[Int32s]) -> tuple[Int32s, Int32s]:
    return np.concatenate(tables), np.array([len(table) for table in tables], dtype=np.int32)


def compile_batches(seeds: PackedSeeds, table: RuleTable) -> Iterator[tuple[Ints, Batch]]:
    """Yield (rows of `seeds`, their automata), building only a bounded amount at a time."""
    done = 0
    while done < len(seeds):
        if has_kernels():
            with limits_explained(table):
                source = seed_source(seeds[done : done + 16384], table)
                joined, sizes = native.tables(source, STATES_AT_ONCE)
        else:
            listed = seeds[done : done + 64].tolist()
            joined, sizes = _joined([build_automaton(seed, table) for seed in listed])
        for rows, batch in bucket(joined, sizes):
            yield rows + done, batch
        done += len(sizes)


def adopt_automata(
    automata: Sequence[Automaton], alphabet: Alphabet
) -> Iterator[tuple[Ints, Batch]]:
    """Batches of users' own automata, over all the alphabet's letters."""
    tables = []
    for automaton in automata:
        edges, accepts = tabulate(automaton, alphabet.letters)
        rejected = START + len(edges)
        number = np.append(np.where(accepts, HIT, START + np.arange(len(edges))), rejected)
        table = np.full((rejected + 1, len(alphabet.letters)), rejected, dtype=np.int32)
        table[START:rejected] = number[edges]
        table[HIT] = HIT
        if accepts[0]:
            table[START] = HIT
        tables.append(table)
    return bucket(*_joined(tables))
