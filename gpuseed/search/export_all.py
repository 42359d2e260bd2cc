"""Every candidate's value, streamed to a file in index order."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.checks import optional_module, quoted
from gpuseed.engines.base import Engine
from gpuseed.engines.values import may_have_underflowed, score_seeds, with_log
from gpuseed.errors import InputError
from gpuseed.evaluation.columns import value_columns
from gpuseed.evaluation.corrections import why_misranked
from gpuseed.evaluation.settings import RunSettings
from gpuseed.io.tables import tsv_rows
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.checkpoint import Checkpoint
from gpuseed.jobs.parts import Parts
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem, check_problem
from gpuseed.results import Column
from gpuseed.search.base import Search, warn_of_long_spans
from gpuseed.search.duration import check_duration
from gpuseed.search.workers import Workers, workers_for
from gpuseed.seeds.packed import PackedSeeds, pack_seeds, spans, weights
from gpuseed.seeds.ranges import Span, Weight
from gpuseed.seeds.rows import NO_SEEDS
from gpuseed.seeds.space import Chunk, Space
from gpuseed.threads import Progress

COLUMNS = ("seed", "sensitivity", "miss", "weight", "span", "log10_miss")
GROUP_ROWS = 1 << 17


class Export(Search):
    """A chunk gives the bytes of its rows."""

    largest_chunk = 1 << 14
    takes_estimates = False

    def __init__(
        self, plan: Plan, space: Space, top: int | None = None, shard: tuple[int, int] | None = None
    ) -> None:
        super().__init__(plan, space, top, shard)
        if plan.sampling is not None or not plan.gives_sensitivity:
            raise InputError(
                "--all writes exact sensitivities alone; "
                "for estimates, minimizers or conservation, give a large --top"
            )

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Any) -> bytes:
        seeds = self.seeds_in(chunk)
        values = score_seeds(engine, self.plan, seeds, fixed_order=True)[:, 0]
        return self._encoded(self._columns(seeds, values))

    def _columns(self, seeds: PackedSeeds, values: Floats) -> list[Column]:
        shape = {"weight": weights(seeds, self.plan.alphabet), "span": spans(seeds)}
        named = {"seed": seeds, **value_columns(values), **shape}
        return [named[name] for name in COLUMNS]

    @abstractmethod
    def _encoded(self, columns: list[Column]) -> bytes: ...

    @abstractmethod
    def _first_format_rows(self, part: bytes) -> tuple[PackedSeeds, Floats]:
        """The seeds, and [seed, (hit, miss)]."""

    def upgraded(self, part: bytes) -> bytes | None:
        """A part of a first-format checkpoint, with log10_miss. None if that is lost in it."""
        seeds, pairs = self._first_format_rows(part)
        values = with_log(pairs)
        if may_have_underflowed(values[:, None], self.task).any():
            return None
        return self._encoded(self._columns(seeds, values))

    def join(self, parts: Sequence[bytes]) -> bytes:
        return b"".join(parts)

    @abstractmethod
    def write(self, stream: IO[bytes], parts: Iterable[bytes]) -> None: ...


class TsvExport(Export):
    name = "all/tsv"

    def _encoded(self, columns: list[Column]) -> bytes:
        return tsv_rows(columns)

    def _first_format_rows(self, part: bytes) -> tuple[PackedSeeds, Floats]:
        rows = [line.split(b"\t") for line in part.splitlines()]
        pairs = np.array([(float(row[1]), float(row[2])) for row in rows])
        return pack_seeds(row[0] for row in rows), pairs

    def write(self, stream: IO[bytes], parts: Iterable[bytes]) -> None:
        stream.write("\t".join(COLUMNS).encode() + b"\n")
        for part in parts:
            stream.write(part)


class ParquetExport(Export):
    """A chunk gives packed little-endian records."""

    name = "all/parquet"

    @property
    def _record(self) -> np.dtype[Any]:
        kinds = (f"S{self.space.span.high}", "<f8", "<f8", "<f8", "<i8", "<f8")
        return np.dtype(list(zip(COLUMNS, kinds, strict=True)))

    def _encoded(self, columns: list[Column]) -> bytes:
        records = np.empty(len(columns[0]), dtype=self._record)
        for name, column in zip(COLUMNS, columns, strict=True):
            records[name] = column
        return records.tobytes()

    def _first_format_rows(self, part: bytes) -> tuple[PackedSeeds, Floats]:
        records = np.frombuffer(part, dtype=self._record.descr[:-1])
        return records["seed"], np.stack([records["sensitivity"], records["miss"]], axis=1)

    def write(self, stream: IO[bytes], parts: Iterable[bytes]) -> None:
        parquet = optional_module("pyarrow.parquet", "parquet", "Parquet output")
        import pyarrow

        def table(data: bytes) -> Any:
            records = np.frombuffer(data, dtype=self._record)
            seeds = pyarrow.array(records["seed"], pyarrow.binary()).cast(pyarrow.string())
            return pyarrow.table([seeds, *(records[name] for name in COLUMNS[1:])], names=COLUMNS)

        waiting = bytearray()
        group = GROUP_ROWS * self._record.itemsize
        with parquet.ParquetWriter(stream, table(b"").schema) as writer:
            for part in parts:
                waiting += part
                while len(waiting) >= group:
                    writer.write_table(table(bytes(waiting[:group])))
                    del waiting[:group]
            if waiting:
                writer.write_table(table(bytes(waiting)))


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
    kind = _export_for(path, format)
    settings = RunSettings(
        backend=backend, threads=threads, devices=devices, client=client, progress=progress
    )
    plan = settings.plan([check_problem(problem)], max_states)
    space = kind.space_of(plan, weight, span, transitions, letters, symmetric)
    export = kind(plan, space, shard=shard)
    warn_of_long_spans(export)
    check_duration(export, NO_SEEDS, settings, checkpoint)
    with (
        checkpoints.opened(checkpoint, export.document) as saved,
        workers_for(export, settings) as workers,
    ):
        _write(path, export, workers, saved)
    return export.positions


def _export_for(path: PathLike, format: str | None) -> type[Export]:
    if not format:
        format = "parquet" if name_of(path).lower().endswith(".parquet") else "tsv"
    if format == "tsv":
        return TsvExport
    if format != "parquet":
        raise InputError(f"every candidate can be written as tsv or parquet, not {quoted(format)}")
    optional_module("pyarrow.parquet", "parquet", "Parquet output")
    return ParquetExport


def _write(path: PathLike, export: Export, workers: Workers, saved: Checkpoint) -> None:
    if saved.folder is None:
        with whole_file(path) as stream:
            export.write(stream, (data for _, data in workers.chunks(0, lambda: None)))
        return
    saved.start_again(why_misranked(saved.version, export.plan, export.space))
    parts = Parts(saved, export.upgraded)
    parts.fill(workers.chunks(parts.done, lambda: None))
    with whole_file(path) as stream:
        export.write(stream, parts)
    parts.remove()
