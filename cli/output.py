"""Where results go, and in which spelling."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

import gpuseed
from gpuseed.aligners.notation import Notation
from gpuseed.io.tables import format_for, render_listing
from gpuseed.io.text import whole_file, writing
from gpuseed.results import object_column, with_columns
from gpuseed.seeds.packed import pack_seeds

from .options import Options
from .terminal import ProgressMeter

_BINARY = "gz bz2 xz zip xls xlsx parquet png svg pdf"


def check_files(options: Options, suffixes: str = "") -> None:
    """Find out before the work, not after it. `suffixes` are the binary formats on offer."""
    if options.get("species") and not options.get("alignments"):
        raise click.UsageError("--species needs --alignments")
    for name in options.get("alignments", ()):
        if name != "-" and not os.access(name, os.R_OK):
            raise gpuseed.InputError(f"cannot read {name}: there is no such readable file")
    if options["output"] not in (None, "-"):
        path = Path(options["output"])
        if (suffix := path.suffix.lower()[1:]) in set(_BINARY.split()) - set(suffixes.split()):
            raise click.UsageError(f"this command writes plain text, not a .{suffix} file")
        inputs = [*options.get("alignments", ()), *options.get("files", ())]
        inputs += [options[name] for name in ("model", "alphabet", "target") if options.get(name)]
        with writing(options["output"]):
            if path.is_file() and any(Path(n).exists() and path.samefile(n) for n in inputs):
                raise OSError("it is also an input, which would be lost")
            if path.is_dir():
                raise OSError("it is a directory")
            if not path.exists() and not os.access(path.parent, os.W_OK):
                raise OSError("its directory is missing or read-only")


def annotated(
    results: gpuseed.Results, options: Options, names: Sequence[str] = ()
) -> gpuseed.Results:
    """With names, with the observed rates, and in the notation asked for."""
    if any(names):
        results = with_columns(results, name=object_column(names).repeat(len(results.problems)))
    if options.get("alignments"):
        with ProgressMeter("columns") as meter:
            alignments = gpuseed.read_alignments(
                options["alignments"], species=options["species"], progress=meter
            )
            results = gpuseed.observe(results, alignments)
    if options["notation"]:
        write = Notation(results.problems[0].alphabet, options["notation"]).write
        spelled = [name for name in ("seed", "mirror") if name in results.columns]
        results = with_columns(
            results, **{n: pack_seeds(map(write, results[n].tolist())) for n in spelled}
        )
    return results


def _destination(options: Options) -> tuple[str, str]:
    path = options["output"] or "-"
    return path, options["format"] or (
        "table" if path == "-" and sys.stdout.isatty() else format_for(path)
    )


def emit(results: gpuseed.Results, options: Options, names: Sequence[str] = ()) -> None:
    gpuseed.save_results(annotated(results, options, names), *_destination(options))


def emit_listing(rows: Sequence[Mapping[str, Any]], kind: str, options: Options) -> None:
    path, format = _destination(options)
    with whole_file(path) as stream:
        stream.write(render_listing(rows, kind, format))
