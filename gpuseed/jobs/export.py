"""Every candidate's value, streamed to a file in index order."""

from __future__ import annotations

import warnings
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np

from gpuseed.checks import optional_module, shown
from gpuseed.engines.base import Engine
from gpuseed.engines.values import may_have_underflowed, seed_values, with_log
from gpuseed.errors import CheckpointError, GpuseedWarning, InputError
from gpuseed.io.tables import tsv_rows
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.job import Job, Span, Weight, crew_for
from gpuseed.models.transducer import Floats
from gpuseed.problem import Problem
from gpuseed.results import Column
from gpuseed.search.goals import Sifter
from gpuseed.search.report import value_columns
from gpuseed.seeds.space import Chunk
from gpuseed.seeds.spellings import Spellings, spans, spellings_of, weights
from gpuseed.workers import Progress

COLUMNS = ("seed", "sensitivity", "miss", "weight", "span", "log10_miss")
PART_BYTES = 1 << 24
GROUP_ROWS = 1 << 17


class AsText(Sifter):
    """A chunk gives its lines of TSV."""

    name = "all/tsv"
    largest_chunk = 1 << 14

    def sift(self, engine: Engine, chunk: Chunk, hint: Any) -> bytes:
        seeds = self.space.seeds(chunk.indices())
        values = seed_values(engine, seeds, self.task, fixed_order=True)[:, 0]
        return self._encoded(self._columns(seeds, values))

    def _columns(self, seeds: Spellings, values: Floats) -> list[Column]:
        shape = {"weight": weights(seeds, self.plan.alphabet), "span": spans(seeds)}
        named = {"seed": seeds, **value_columns(values), **shape}
        return [named[name] for name in COLUMNS]

    def _encoded(self, columns: list[Column]) -> bytes:
        return tsv_rows(columns)

    def _first_format_rows(self, part: bytes) -> tuple[Spellings, Floats]:
        """The seeds, and [seed, (hit, miss)]."""
        rows = [line.split(b"\t") for line in part.splitlines()]
        pairs = np.array([(float(row[1]), float(row[2])) for row in rows])
        return spellings_of(row[0] for row in rows), pairs

    def upgraded(self, part: bytes) -> bytes | None:
        """A part of a first-format checkpoint, with log10_miss. None if that is lost in it."""
        seeds, pairs = self._first_format_rows(part)
        values = with_log(pairs)
        if may_have_underflowed(values[:, None], self.task).any():
            return None
        return self._encoded(self._columns(seeds, values))

    def join(self, parts: Sequence[bytes]) -> bytes:
        return b"".join(parts)

    def write(self, stream: IO[bytes], parts: Iterable[bytes]) -> None:
        stream.write("\t".join(COLUMNS).encode() + b"\n")
        for part in parts:
            stream.write(part)


class _AsParquet(AsText):
    """A chunk gives packed little-endian records."""

    name = "all/parquet"

    @property
    def _record(self) -> np.dtype[Any]:
        kinds = (f"S{self.space.span[1]}", "<f8", "<f8", "<f8", "<i8", "<f8")
        return np.dtype(list(zip(COLUMNS, kinds, strict=True)))

    def _encoded(self, columns: list[Column]) -> bytes:
        records = np.empty(len(columns[0]), dtype=self._record)
        for name, column in zip(COLUMNS, columns, strict=True):
            records[name] = column
        return records.tobytes()

    def _first_format_rows(self, part: bytes) -> tuple[Spellings, Floats]:
        records = np.frombuffer(part, dtype=self._record.descr[:-1])
        return records["seed"], np.stack([records["sensitivity"], records["miss"]], axis=1)

    def write(self, stream: IO[bytes], parts: Iterable[bytes]) -> None:
        parquet = optional_module("pyarrow.parquet", "parquet", "Parquet output")
        import pyarrow

        def table(data: bytes) -> Any:
            records = np.frombuffer(data, dtype=self._record)
            seeds = pyarrow.array(records["seed"], pyarrow.binary()).cast(pyarrow.string())
            return pyarrow.table([seeds, *(records[name] for name in COLUMNS[1:])], names=COLUMNS)

        waiting, group = bytearray(), GROUP_ROWS * self._record.itemsize
        with parquet.ParquetWriter(stream, table(b"").schema) as writer:
            for part in parts:
                waiting += part
                while len(waiting) >= group:
                    writer.write_table(table(bytes(waiting[:group])))
                    del waiting[:group]
            if waiting:
                writer.write_table(table(bytes(waiting)))


class _Parts:
    """Finished stretches of the output, each a file that the state lists as [end, CRC-32].

    The first `_old` may be from a checkpoint in the first format. They are upgraded as they are
    read, and never rewritten.
    """

    def __init__(self, saved: checkpoints.Checkpoint, output: AsText) -> None:
        assert saved.folder is not None
        self._saved, self._folder, self._output = saved, saved.folder, output
        state = saved.state or {"parts": []}
        self._old = (
            len(state["parts"]) if saved.version == 1 else state.get("first_format_parts", 0)
        )
        self._listed: list[list[int]] = []
        for number, (end, crc) in enumerate(state["parts"]):
            if self._read(number, crc) is None:
                fault = "is damaged or lacks tiny values" if number < self._old else "is damaged"
                message = f"{self._folder / self._name(number)} {fault}; resuming before it"
                warnings.warn(message, GpuseedWarning, stacklevel=2)
                break
            self._listed.append([end, crc])
        self._old = min(self._old, len(self._listed))

    def _read(self, number: int, crc: int) -> bytes | None:
        try:
            part = (self._folder / self._name(number)).read_bytes()
        except OSError:
            return None
        if zlib.crc32(part) != crc:
            return None
        return self._output.upgraded(part) if number < self._old else part

    @staticmethod
    def _name(number: int) -> str:
        return f"part-{number:08d}"

    @property
    def done(self) -> int:
        return self._listed[-1][0] if self._listed else 0

    def fill(self, chunks: Iterable[tuple[int, bytes]]) -> None:
        waiting: list[tuple[int, bytes]] = []

        def seal() -> dict[str, Any]:
            if waiting and waiting[-1][0] > self.done:
                data = b"".join(part for _, part in waiting)
                self._saved.write(self._name(len(self._listed)), data)
                self._listed.append([waiting[-1][0], zlib.crc32(data)])
            waiting.clear()
            return {"parts": self._listed, "first_format_parts": self._old}

        with self._saved.saving(seal):
            for chunk in chunks:
                waiting.append(chunk)
                if self._saved.is_due or sum(len(part) for _, part in waiting) > PART_BYTES:
                    self._saved.save(seal())

    def __iter__(self) -> Iterator[bytes]:
        for number, (_, crc) in enumerate(self._listed):
            if (part := self._read(number, crc)) is None:
                raise CheckpointError(f"{self._folder} changed during the run; run it again")
            yield part

    def remove(self) -> None:
        self._saved.save({"parts": []})
        for path in self._folder.glob("part-" + "[0-9]" * 8):
            path.unlink()


def export_search(
    path: PathLike,
    problem: Problem | None = None,
    *,
    weight: Weight,
    span: Span = None,
    transitions: int = 0,
    letters: Mapping[str, int] | None = None,
    symmetric: bool = False,
    format: str | None = None,
    checkpoint: PathLike | None = None,
    shard: tuple[int, int] | None = None,
    client: Any = None,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> int:
    """Write every candidate's value to `path` ("-": standard output), and return their number.

    `format` is "tsv" or "parquet", and by default follows the file's suffix. The other arguments
    are those of `exhaustive_search`.
    """
    format = format or ("parquet" if name_of(path).lower().endswith(".parquet") else "tsv")
    if format not in ("tsv", "parquet"):
        raise InputError(f"every candidate can be written as tsv or parquet, not {shown(format)}")
    if format == "parquet":
        optional_module("pyarrow.parquet", "parquet", "Parquet output")
    kind = AsText if format == "tsv" else _AsParquet
    job = Job.of(
        problem, weight, span, transitions, letters, symmetric, kind, None, shard, max_states
    )

    with (
        checkpoints.opened(checkpoint, job.document) as saved,
        crew_for(job, backend, threads, devices, client) as crew,
    ):

        def chunks(first: int) -> Iterator[tuple[int, bytes]]:
            for done, data in crew.sifted(job, first, lambda: None):
                yield done, data
                if progress:
                    progress(done, job.positions)

        if checkpoint is None:
            with whole_file(path) as stream:
                job.goal.write(stream, (data for _, data in chunks(0)))
        else:
            parts = _Parts(saved, job.goal)
            parts.fill(chunks(parts.done))
            with whole_file(path) as stream:
                job.goal.write(stream, parts)
            parts.remove()
    return job.positions
