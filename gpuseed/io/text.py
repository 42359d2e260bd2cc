"""Users' files as UTF-8 with plain line ends, however they were saved; and whole-file output."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from gpuseed.checks import check_list, quoted
from gpuseed.errors import GpuseedError, GpuseedWarning, InputError, LimitError

PathLike = str | os.PathLike[str]
BLOCK = 1 << 18
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def name_of(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file's path, not {quoted(path)}")
    return "standard input" if path == "-" else os.fspath(path)


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    """One path or several, as a list that is not empty."""
    files: list[Any] = (
        [paths] if isinstance(paths, str | os.PathLike | io.IOBase) else check_list(paths, "paths")
    )
    if not all(map(name_of, files)) or not files:
        raise InputError("no file is named")
    return files


@contextmanager
def located(path: PathLike, line: int | None = None) -> Iterator[None]:
    """Prefix the file and line to any InputError or LimitError raised in the block."""
    try:
        yield
    except (InputError, LimitError) as error:
        place = name_of(path) + ("" if line is None else f", line {line}")
        raise type(error)(f"{place}: {error}") from None


def standard_stream(name: str) -> IO[bytes]:
    """The binary stream of `sys.<name>`. Python sets that to None if the shell closed it."""
    stream = getattr(sys, name)
    if stream is None:
        raise OSError("it is closed")
    buffer: IO[bytes] = stream.buffer
    return buffer


@contextmanager
def open_binary(path: PathLike) -> Iterator[Any]:
    """A file or "-", unzipped if it is gzip. Failures to read it are InputErrors."""
    name = name_of(path)
    try:
        raw: Any
        with nullcontext(standard_stream("stdin")) if path == "-" else Path(path).open("rb") as raw:
            raw = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
            if raw.peek(2)[:2] == b"\x1f\x8b":
                import gzip

                raw = gzip.GzipFile(fileobj=raw)
            yield raw
    except (EOFError, zlib.error) as error:
        raise InputError(f"{name} is a truncated or damaged gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if len(head) > 1 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8"


def _from_windows_1252(found: re.Match[str]) -> str:
    return found[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _encoded(text: str) -> tuple[bytes, bool]:
    """The text as UTF-8, and whether stray bytes had to be read as Windows-1252."""
    mended = text if text.isascii() else _STRAY_BYTES.sub(_from_windows_1252, text)
    return mended.encode(errors="replace"), mended != text


def read_blocks(path: PathLike, longest: int = 1 << 20) -> Iterator[tuple[int, bytes]]:
    """Yield (number of its first line, whole lines that each end in a newline)."""
    line = 1
    size = 0
    warned = False
    partial: list[bytes] = []
    with open_binary(path) as stream:
        data = stream.read(BLOCK)
        decoder = codecs.getincrementaldecoder(_encoding(data))("surrogateescape")
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        while True:
            try:
                text, guessed = _encoded(newlines.decode(data, final=not data))
            except UnicodeError:
                text = b"\0"
                guessed = False
            if b"\0" in text:
                at = line + text.count(b"\n", 0, text.index(b"\0"))
                packed = line == 1 and text.startswith((b"BAM\1", b"CRAM"))
                hint = "; pipe BAM or CRAM through `samtools view`" if packed else ""
                raise InputError(f"{name_of(path)}, line {at}: this is not a text file{hint}")
            if guessed and not warned:
                message = "is not UTF-8, so it is read as Windows-1252; check the names in it"
                warnings.warn(f"{name_of(path)} {message}", GpuseedWarning, stacklevel=2)
                warned = True
            if not data and (size or text) and not text.endswith(b"\n"):
                text += b"\n"
            end = text.rfind(b"\n") + 1
            if end:
                yield line, b"".join([*partial, text[:end]])
                line += text.count(b"\n")
                partial = []
                size = 0
            partial.append(text[end:])
            size += len(text) - end
            if size > longest:
                raise LimitError(f"{name_of(path)}, line {line}: a line is over {longest:,} bytes")
            if not data:
                return
            try:
                data = stream.read(BLOCK)
            except EOFError:
                raise InputError(
                    f"{name_of(path)}: the file is truncated after line {line}"
                ) from None


def read_lines(path: PathLike, longest: int = 1 << 20) -> Iterator[tuple[int, bytes]]:
    for first, block in read_blocks(path, longest):
        yield from enumerate(block.split(b"\n")[:-1], first)


def read_text(path: PathLike, largest: int = 1 << 26) -> str:
    text = bytearray()
    for _, block in read_blocks(path, largest):
        text += block
        if len(text) > largest:
            raise LimitError(f"{name_of(path)} is over {largest >> 20} MB")
    return text.decode()


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn a failure to write into our own error."""
    name = "standard output" if path == "-" else name_of(path)
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise GpuseedError(f"cannot write {name}: {error.strerror or error}") from None


@contextmanager
def whole_file(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream whose contents appear at `path` whole, or not at all.

    Devices and "-", which is standard output, are written directly.
    """
    with writing(path):
        if path == "-":
            yield standard_stream("stdout")
            sys.stdout.buffer.flush()
        elif Path(path).exists() and not Path(path).is_file():
            with Path(path).open("wb") as stream:
                yield stream
        else:
            yield from _replacing(Path(path).resolve())


def _sync_folder(folder: Path) -> None:
    """Sync a folder, so that a power cut cannot undo a rename. Some file systems cannot."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _replacing(target: Path) -> Iterator[IO[bytes]]:
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
        _sync_folder(target.parent)
    finally:
        with suppress(OSError):
            draft.unlink()
