"""The connection to a Dask scheduler that may still be starting."""

from __future__ import annotations

import json
import time
import warnings
from pathlib import Path
from typing import Any

from gpuseed.checks import quoted
from gpuseed.errors import EngineError, GpuseedWarning, InputError

CONNECT_SECONDS = 120
_TRY_SECONDS = 5
_LARGEST_FILE = 1 << 24


def _is_file(name: str) -> bool:
    return "://" not in name and (name.endswith(".json") or "/" in name or Path(name).is_file())


def _address_in(path: Path) -> str | None:
    """None while the file is missing or half written."""
    try:
        with path.open("rb") as stream:
            address = json.loads(stream.read(_LARGEST_FILE))["address"]
    except FileNotFoundError:
        return None
    except json.JSONDecodeError as error:
        if error.doc[:1] in ("", "{"):
            return None
        address = None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        address = None
    if not isinstance(address, str):
        raise InputError(f"{path} is not what `dask scheduler --scheduler-file` writes")
    return address


def connect(distributed: Any, name: str) -> Any:
    """A Client. A scheduler file is read at each try, since an earlier job may have left it."""
    began = time.monotonic()
    has_warned = False
    while True:
        address = _address_in(Path(name)) if _is_file(name) else name
        if address is None:
            fault = f"{name} is missing, or is not a whole scheduler file"
        else:
            fault = f"no Dask scheduler answers at {address}"
            try:
                timeout = min(_TRY_SECONDS, CONNECT_SECONDS)
                return distributed.Client(address, timeout=timeout, set_as_default=False)
            except OSError:
                pass
            except (ValueError, TypeError, KeyError):
                raise InputError(
                    f"{quoted(address)} is not an address such as tcp://host:8786"
                ) from None
        waited = time.monotonic() - began
        if waited >= CONNECT_SECONDS:
            raise EngineError(f"{fault}; check that `dask scheduler` runs")
        if waited >= _TRY_SECONDS and not has_warned:
            has_warned = True
            message = f"{fault}; waiting up to {CONNECT_SECONDS} s"
            warnings.warn(message, GpuseedWarning, stacklevel=2)
        time.sleep(0.2)
