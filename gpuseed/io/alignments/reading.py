"""What a reader is asked for, and what it passed over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gpuseed.errors import InputError
from gpuseed.io.alignments import pairs


class Row(NamedTuple):
    """A row of a multiple alignment. It may go by several names, such as XMFA's number and file."""

    names: Sequence[str]
    bases: bytes

    def is_of(self, species: str) -> bool:
        return any(
            name == species or name.startswith((f"{species}.", f"{species}:"))
            for name in self.names
        )


@dataclass
class Reading:
    species: Sequence[str] | None
    skipped: Counter[str] = field(default_factory=Counter)  # By a phrase whose {s} marks a plural.
    blocks_with_paralogs: int = 0

    def summary(self) -> str:
        """Empty if everything was used."""
        counts = [
            f"{count:,} {what.format(s='' if count == 1 else 's')}"
            for what, count in self.skipped.items()
        ]
        parts = [f"skipped {', '.join(counts)}"] if counts else []
        if blocks := self.blocks_with_paralogs:
            parts.append(
                f"took a species' first row in {blocks:,} block{'' if blocks == 1 else 's'} "
                "where it has several"
            )
        return "; ".join(parts)

    def pair(self, rows: list[Row]) -> Iterator[bytes]:
        """The columns of a block's two rows, or of its two chosen species."""
        if len(rows) < 2:
            self.skipped["block{s} with fewer than two rows"] += 1
        elif self.species is not None:
            yield from self._chosen_pair(rows, *self.species)
        elif len(rows) == 2:
            yield pairs.from_rows(rows[0].bases, rows[1].bases)
        else:
            names = list(dict.fromkeys(row.names[0].split(".")[0] for row in rows))
            raise InputError(
                f"this aligns {len(rows)} sequences; choose two of {', '.join(names[:8])} "
                "with --species A,B"
            )

    def _chosen_pair(self, rows: list[Row], one: str, other: str) -> Iterator[bytes]:
        first = next((row for row in rows if row.is_of(one)), None)
        second = next((row for row in rows if row is not first and row.is_of(other)), None)
        if first is None or second is None:
            self.skipped["block{s} without both species"] += 1
            return
        if sum(row.is_of(one) or row.is_of(other) for row in rows) > 2:
            self.blocks_with_paralogs += 1
        yield pairs.from_rows(first.bases, second.bases)
