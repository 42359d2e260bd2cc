"""The state that alignment readers share: the user's options, and counts of what was skipped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpuseed.display import counted
from gpuseed.errors import InputError
from gpuseed.io.alignments import pairs, residues
from gpuseed.io.alignments.columns import AMBIGUOUS_BASE, NO_BASE
from gpuseed.io.alignments.unaligned import looks_unaligned


class Row(NamedTuple):
    """A row of a multiple alignment. It may go by several names, such as XMFA's number and file."""

    names: Sequence[str]
    codes: bytes

    def is_of(self, species: str) -> bool:
        return any(
            name == species or name.startswith((f"{species}.", f"{species}:"))
            for name in self.names
        )


@dataclass
class Reading:
    species: Sequence[str] | None
    is_protein: bool = False
    skipped: Counter[str] = field(default_factory=Counter)  # By a phrase whose {s} marks a plural.
    blocks_with_paralogs: int = 0
    multiple_alignments: int = 0  # In FASTA, where pairs of one length would look the same.
    is_named_a3m: bool = False  # Of the file that is being read.
    possible_a3m_blocks: int = 0
    unaligned_pairs: int = 0
    secondaries_used: int = 0
    protein_check: residues.ProteinCheck = field(default_factory=residues.ProteinCheck)

    def codes(self, row: bytes) -> bytes:
        if not self.is_protein:
            return pairs.bases(row)
        self.protein_check.see(row)
        return residues.codes(row)

    def columns(self, first: bytes, second: bytes) -> bytes:
        """The columns of a pair, from two rows that `codes` has encoded."""
        if self.is_protein:
            return residues.from_rows(first, second)
        return pairs.from_rows(first, second)

    def global_columns(self, first: bytes, second: bytes) -> bytes:
        """Like `columns`, for whole sequences, whose end gaps are padding and not indels."""
        pairs.check_lengths(first, second)
        gap, unknown = (NO_BASE, AMBIGUOUS_BASE)
        if self.is_protein:
            gap, unknown = (residues.GAP, residues.UNKNOWN)
        if gap not in first and gap not in second:
            self.unaligned_pairs += looks_unaligned(first, second, unknown, self.is_protein)
            return self.columns(first, second)
        top, bottom = (np.frombuffer(row, np.uint8).copy() for row in (first, second))
        has_both = (top != gap) & (bottom != gap)
        is_inside = np.logical_or.accumulate(has_both)
        is_inside &= np.logical_or.accumulate(has_both[::-1])[::-1]
        is_kept = is_inside | (top != gap)  # The reference's overhang can still decide a pick.
        bottom[~is_inside] = unknown
        return self.columns(top[is_kept].tobytes(), bottom[is_kept].tobytes())

    def summary(self) -> str:
        """A warning's text on what was skipped or guessed. Empty if nothing was."""
        counts = [
            f"{count:,} {what.format(s='' if count == 1 else 's')}"
            for what, count in self.skipped.items()
        ]
        parts = [f"skipped {', '.join(counts)}"] if counts else []
        if blocks := self.blocks_with_paralogs:
            parts.append(
                f"took a species' first row in {counted(blocks, 'block')} where it has several"
            )
        if self.multiple_alignments:
            parts.append(
                "paired the first row of a multiple alignment with each other row "
                "(separate pairs need a blank line between them)"
            )
        if self.possible_a3m_blocks:
            parts.append(
                "took lower case for a mask; if it marks insertions, end the file's name with .a3m"
            )
        if self.secondaries_used:
            secondaries = counted(self.secondaries_used, "secondary alignment")
            parts.append(f"used {secondaries}, as in overlaps of reads, since none was primary")
        if self.unaligned_pairs:
            parts.append(
                f"the sequences of {counted(self.unaligned_pairs, 'pair')} have no gaps and do "
                "not look aligned; if they are not, align them first, as with mafft or minimap2"
            )
        return "; ".join(parts)

    def pair(self, rows: list[Row]) -> Iterator[bytes]:
        """The columns of a block's pairs."""
        for first, second in self.places(rows):
            yield self.columns(rows[first].codes, rows[second].codes)

    def global_pair(self, rows: list[Row]) -> Iterator[bytes]:
        """Like `pair`, for a block of whole sequences."""
        for first, second in self.places(rows):
            yield self.global_columns(rows[first].codes, rows[second].codes)

    def places(self, rows: list[Row]) -> Iterator[tuple[int, int]]:
        """Row pairs: the two rows or chosen species, or for proteins the first with each other."""
        if len(rows) < 2:
            self.skipped["block{s} with fewer than two rows"] += 1
        elif self.species is not None:
            yield from self._chosen_places(rows, *self.species)
        elif len(rows) == 2 or self.is_protein:
            yield from ((0, other) for other in range(1, len(rows)))
        else:
            names = list(dict.fromkeys(row.names[0].split(".")[0] for row in rows))
            raise InputError(
                f"this aligns {len(rows)} sequences; choose two of {', '.join(names[:8])} "
                "with --species A,B"
            )

    def _chosen_places(self, rows: list[Row], one: str, other: str) -> Iterator[tuple[int, int]]:
        first = next((at for at, row in enumerate(rows) if row.is_of(one)), None)
        second = next((at for at, row in enumerate(rows) if at != first and row.is_of(other)), None)
        if first is None or second is None:
            self.skipped["block{s} without both species"] += 1
            return
        if sum(row.is_of(one) or row.is_of(other) for row in rows) > 2:
            self.blocks_with_paralogs += 1
        yield first, second
