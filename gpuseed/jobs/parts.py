"""Stores a long output in a checkpoint, in numbered parts, until it is complete."""

from __future__ import annotations

import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator

from gpuseed.errors import CheckpointError, GpuseedWarning
from gpuseed.jobs.checkpoint import Checkpoint, Document

PART_BYTES = 1 << 24


def _file_name(number: int) -> str:
    return f"part-{number:08d}"


class Parts:
    """Finished stretches of the output, each a file that the state lists as [end, CRC-32].

    The first parts may come from a checkpoint of format 1. Those are never rewritten, but pass
    through `upgrade` as they are read, which returns None if the part must be computed again.
    """

    def __init__(self, checkpoint: Checkpoint, upgrade: Callable[[bytes], bytes | None]) -> None:
        assert checkpoint.folder is not None
        self._checkpoint = checkpoint
        self._folder = checkpoint.folder
        self._upgrade = upgrade
        state = checkpoint.state or {"parts": []}
        if checkpoint.version == 1:
            self._first_format = len(state["parts"])
        else:
            self._first_format = state.get("first_format_parts", 0)
        self._listed: list[list[int]] = []
        for number, (end, crc) in enumerate(state["parts"]):
            if self._read(number, crc) is None:
                self._warn_of_loss(number)
                break
            self._listed.append([end, crc])
        self._first_format = min(self._first_format, len(self._listed))

    def _warn_of_loss(self, number: int) -> None:
        fault = "is damaged or lacks tiny values" if number < self._first_format else "is damaged"
        message = f"{self._folder / _file_name(number)} {fault}; resuming before it"
        warnings.warn(message, GpuseedWarning, stacklevel=2)

    def _read(self, number: int, crc: int) -> bytes | None:
        try:
            part = (self._folder / _file_name(number)).read_bytes()
        except OSError:
            return None
        if zlib.crc32(part) != crc:
            return None
        return self._upgrade(part) if number < self._first_format else part

    @property
    def done(self) -> int:
        return self._listed[-1][0] if self._listed else 0

    def fill(self, chunks: Iterable[tuple[int, bytes]]) -> None:
        """Store the data of each (positions done, data), saving the checkpoint as it goes."""
        waiting: list[tuple[int, bytes]] = []

        def write_waiting() -> Document:
            if waiting and waiting[-1][0] > self.done:
                data = b"".join(part for _, part in waiting)
                self._checkpoint.write(_file_name(len(self._listed)), data)
                self._listed.append([waiting[-1][0], zlib.crc32(data)])
            waiting.clear()
            return {"parts": self._listed, "first_format_parts": self._first_format}

        with self._checkpoint.saving(write_waiting):
            for chunk in chunks:
                waiting.append(chunk)
                if self._checkpoint.is_due or sum(len(part) for _, part in waiting) > PART_BYTES:
                    self._checkpoint.save(write_waiting())

    def __iter__(self) -> Iterator[bytes]:
        for number, (_, crc) in enumerate(self._listed):
            part = self._read(number, crc)
            if part is None:
                raise CheckpointError(f"{self._folder} changed during the run; run it again")
            yield part

    def remove(self) -> None:
        self._checkpoint.save({"parts": []})
        for path in self._folder.glob("part-" + "[0-9]" * 8):
            path.unlink()
