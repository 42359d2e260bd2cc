"""Where results go, and in which format and spelling."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from gpuseed.aligners.seed_parser import Notation
from gpuseed.io.tables import FORMATS, format_for, render_listing, save_results
from gpuseed.io.text import standard_stream, whole_file, writing
from gpuseed.results import Results, columns_for_reading, object_column, with_columns
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.ranges import Range

from .. import values
from ..columns import Columns
from ..command import Options, given
from ..table import fitted_table
from ..terminal import note
from .alignments import check_alignments, with_observed_rates
from .rule import note_derived_options
from .seeds import NOTATION_NAMES

_BINARY_SUFFIXES = ("gz", "bz2", "xz", "zip", "xls", "xlsx", "parquet", "png", "svg", "pdf")


def format_option(*more_formats: str) -> click.Option:
    return click.Option(
        ["--format"],
        type=click.Choice([*FORMATS, *more_formats], case_sensitive=False),
        help="By default the file's suffix decides. Without one: a table on a terminal, else tsv.",
    )


FORMAT = format_option()
OUTPUT = click.Option(
    ["-o", "--output"], type=values.FILE, metavar="FILE", help="Write here, whole or not at all."
)
NOTATION = click.Option(
    ["--notation"],
    type=NOTATION_NAMES,
    metavar="TOOL",
    help="Spell the output's seeds as this tool does.",
)


def check_files(options: Options, binary_suffixes: Sequence[str] = ()) -> None:
    """Fails early if the output cannot be written. `binary_suffixes` are the command's formats."""
    check_alignments(options)
    if options["output"] in (None, "-"):
        with writing("-"):
            standard_stream("stdout")
        return
    path = Path(options["output"])
    suffix = path.suffix.lower()[1:]
    if suffix in _BINARY_SUFFIXES and suffix not in binary_suffixes:
        raise click.UsageError(f"this command writes plain text, not a .{suffix} file")
    inputs = [*options.get("alignments", ()), *options.get("files", ())]
    inputs += given(options, "model", "alphabet", "matrix", "target").values()
    with writing(options["output"]):
        if path.is_file() and any(Path(name).exists() and path.samefile(name) for name in inputs):
            raise OSError("it is also an input, which would be lost")
        if path.is_dir():
            raise OSError("it is a directory")
        is_a_device = path.exists() and not path.is_file()
        if not is_a_device and not os.access(path.resolve().parent, os.W_OK):
            raise OSError("its directory is missing or read-only")


def annotated(results: Results, options: Options, names: Sequence[str] = ()) -> Results:
    """Adds the seeds' names and the observed hit rates, and spells seeds as --notation asks."""
    if any(names):
        results = with_columns(results, name=object_column(names).repeat(len(results.problems)))
    note_derived_options(results)
    results = with_observed_rates(results, options)
    if options["notation"]:
        notation = Notation(results.problems[0].alphabet, options["notation"])
        for column in ("seed", "mirror"):
            if column in results.columns:
                respelled = pack_seeds(map(notation.write, results[column].tolist()))
                results = with_columns(results, **{column: respelled})
    return results


def _is_a_terminal_table(path: str, format: str | None) -> bool:
    return path == "-" and format in (None, "table") and bool(sys.stdout and sys.stdout.isatty())


def _print_table(columns: Columns, keep: Collection[str] = ()) -> None:
    width = shutil.get_terminal_size().columns or 80  # Python 3.10 gives 0 if the size is unset.
    with whole_file("-") as stream:
        stream.write(fitted_table(columns, width, keep).encode())


def write_results(results: Results, options: Options, names: Sequence[str] = ()) -> None:
    path = options["output"] or "-"
    results = annotated(results, options, names)
    if _is_a_terminal_table(path, options["format"]):
        keep = ["selectivity"] if results._settings.get("goal") == "pareto" else []
        if "optimal" in results:  # A design has a row for each weight, or seeks the heaviest.
            keep.append("weight")
        _print_table(columns_for_reading(results), keep)
    else:
        save_results(results, path, options["format"])
    if results.verdict:
        note(results.verdict)
    if results.spans_searched:
        excluded = "none was excluded"
        if results.spans_excluded:
            excluded = f"spans {Range(*results.spans_excluded)} are excluded by proof"
        searched = f"searched spans {Range(*results.spans_searched)}"
        if options.get("shard") not in (None, (1, 1)):
            searched += " in this shard alone, and `merge` finishes the proof"
        note(f"{searched}; {excluded}")


def write_listing(
    rows: Sequence[Mapping[str, Any]], kind: str, format: str | None, path: str | None = None
) -> None:
    """Writes a short table that is not a `Results`. `kind` names its JSON schema."""
    path = path or "-"
    if _is_a_terminal_table(path, format):
        _print_table({name: [row[name] for row in rows] for name in rows[0]})
        return
    with whole_file(path) as stream:
        stream.write(render_listing(rows, kind, format or format_for(path)))
