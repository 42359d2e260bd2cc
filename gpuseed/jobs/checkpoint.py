"""A directory that holds a job's progress. docs/formats.md describes it."""

from __future__ import annotations

import json
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from gpuseed.errors import CheckpointError, GpuseedError, GpuseedWarning
from gpuseed.io.text import PathLike, name_of, whole_file

VERSION = 4
_VERSIONS = {f"gpuseed.checkpoint/{version}": version for version in range(1, VERSION + 1)}
COPIES = ("checkpoint.json", "checkpoint.backup.json")
INTERVAL = 3.0  # Seconds between saves.
Document = dict[str, Any]


class Saved(NamedTuple):
    job: Document
    state: Document
    version: int


def _digest(job: Document, state: Document) -> str:
    import hashlib

    return hashlib.sha256(json.dumps([job, state], sort_keys=True).encode()).hexdigest()


def read(folder: Path) -> Saved | None:
    """The first intact copy of the folder's checkpoint, or None if nothing was ever saved."""
    damaged: list[Path] = []
    for path in (folder / name for name in COPIES):
        try:
            saved = json.loads(path.read_bytes())
            schema = saved["schema"]
            if schema not in _VERSIONS and schema.startswith("gpuseed.checkpoint/"):
                raise CheckpointError(f"{path} has the format {schema!r}; upgrade gpuseed")
            if saved["sha256"] == _digest(saved["job"], saved["state"]):
                whole = Saved(saved["job"], saved["state"], _VERSIONS[schema])
                if damaged:
                    warnings.warn(f"{damaged[0]} is damaged; using its backup", GpuseedWarning, 2)
                return whole
        except FileNotFoundError:
            continue
        except OSError as error:
            raise CheckpointError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            pass
        damaged.append(path)
    if damaged:
        raise CheckpointError(
            f"{damaged[0]} is damaged and has no whole backup; to start again, use a new directory"
        )
    return None


def difference(ours: Any, theirs: Any, path: str = "") -> str | None:
    """The first place where two jobs differ, in words."""
    if ours == theirs:
        return None
    if isinstance(ours, dict) and isinstance(theirs, dict):
        keys = [key for key in {**ours, **theirs} if ours.get(key) != theirs.get(key)]
        if keys:
            return difference(ours.get(keys[0]), theirs.get(keys[0]), f"{path}.{keys[0]}")
    return f"its {path[1:]} is {json.dumps(theirs)[:40]}, not {json.dumps(ours)[:40]}"


def _as_in_version(job: Document, version: int) -> Document:
    """The job as that version of the format would describe it.

    Formats before the fourth lack `one_rule_for_all_seeds`, since it held for every problem.
    """
    if version >= 4 or "problem" not in job:
        return job
    problem = {
        key: value for key, value in job["problem"].items() if key != "one_rule_for_all_seeds"
    }
    return {**job, "problem": problem}


class Checkpoint:
    """A job's saved state. With no folder, the state is None and saving does nothing."""

    def __init__(self, folder: Path | None, job: Document) -> None:
        self.folder = folder
        self.job = json.loads(json.dumps(job))
        self.state: Document | None = None
        self.version = VERSION  # The format that `state` was saved in.
        self._next_save = time.monotonic() + INTERVAL
        saved = None if folder is None else read(folder)
        if saved is not None:
            differs = difference(_as_in_version(self.job, saved.version), saved.job)
            if differs:
                remedy = "use a new directory"
                if saved.version < VERSION and differs.startswith("its problem.rule."):
                    remedy += ", or if a preset has changed since, give its old value as an option"
                raise CheckpointError(
                    f"{folder} is the checkpoint of another job: {differs}; {remedy}"
                )
            self.state = saved.state
            self.version = saved.version

    def start_again(self, reason: str | None) -> None:
        """Drop the saved state, if there is a reason not to trust it."""
        if reason:
            warnings.warn(f"{self.folder}: {reason}; starting again", GpuseedWarning, stacklevel=4)
            self.state = None
            self.version = VERSION

    def save(self, state: Document) -> None:
        if self.folder is None:
            return
        saved = {
            "schema": f"gpuseed.checkpoint/{VERSION}",
            "job": self.job,
            "state": state,
            "sha256": _digest(self.job, state),
        }
        text = json.dumps(saved).encode()
        for name in COPIES:
            self.write(name, text)
        self._next_save = time.monotonic() + INTERVAL

    def write(self, name: str, data: bytes) -> None:
        assert self.folder is not None
        try:
            with whole_file(self.folder / name) as stream:
                stream.write(data)
        except GpuseedError as error:
            raise CheckpointError(f"{error}; the last checkpoint is intact") from None

    @property
    def is_due(self) -> bool:
        return self.folder is not None and time.monotonic() >= self._next_save

    @contextmanager
    def saving(self, state: Callable[[], Document]) -> Iterator[None]:
        """Save on entering the block, so that a full disk shows at once, and on any exit."""
        if self.folder is None:
            yield
            return
        self.save(state())
        try:
            yield
        finally:
            self.save(state())


@contextmanager
def opened(directory: PathLike | None, job: Callable[[], Document]) -> Iterator[Checkpoint]:
    """The checkpoint in `directory`, locked."""
    if directory is None:
        yield Checkpoint(None, {})
        return
    from gpuseed.jobs.lock import locked

    folder = Path(name_of(directory))
    with locked(folder):
        for pattern in (".checkpoint*.partial", ".part-*.partial"):
            for draft in folder.glob(pattern):
                draft.unlink()
        yield Checkpoint(folder, job())
