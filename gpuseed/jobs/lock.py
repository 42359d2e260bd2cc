"""The lock on a checkpoint's directory. The system drops it if the process dies.

It is a POSIX record lock, which shared file systems carry between nodes; GPFS keeps `flock` to one
node. A process loses such a lock when it closes any descriptor of the file, so a second run in the
same process is refused before it opens one.
"""

from __future__ import annotations

import errno
import fcntl
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gpuseed.errors import CheckpointError, GpuseedWarning

_held: set[Path] = set()
_guard = threading.Lock()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock for the block, creating the folder if needed."""
    in_use = CheckpointError(f"{folder} is in use by another run")
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            place = folder.resolve()
            with _guard:
                if place in _held:
                    raise in_use
                _held.add(place)
            stack.callback(_held.remove, place)
            lock = os.open(folder / "lock", os.O_CREAT | os.O_RDWR, 0o666)
            stack.callback(os.close, lock)
        except OSError as error:
            reason = error.strerror
            raise CheckpointError(f"cannot use {folder} for a checkpoint: {reason}") from None
        try:
            # gpuseed 0.1 uses flock. On NFS that conflicts with lockf, so it is tested, not held.
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(lock, fcntl.LOCK_UN)
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise in_use from None
            warnings.warn(f"{folder} cannot be locked; run one job in it", GpuseedWarning, 2)
        yield
