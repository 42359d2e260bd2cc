"""The connection to a Dask scheduler that may still be starting."""

from __future__ import annotations

import json
import ssl
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from gpuseed.checks import quoted
from gpuseed.errors import EngineError, GpuseedError, GpuseedWarning, InputError

CONNECT_SECONDS = 120
_TRY_SECONDS = 5
_LARGEST_FILE = 1 << 24
_ENCRYPTED = ("tls://", "wss://")
# The key is optional, since it may be in the certificate's file.
_TLS_FILES = [f"distributed.comm.tls.{name}" for name in ("ca-file", "client.cert", "client.key")]


def _is_file(name: str) -> bool:
    return "://" not in name and (name.endswith(".json") or "/" in name or Path(name).is_file())


def _address_in(path: Path) -> str | None:
    """The address in a scheduler file, or None while the file is missing or half written."""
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


@contextmanager
def failures_of_dask(what: str) -> Iterator[None]:
    """Turn any error from Dask, which has no common base class, into a one-line EngineError."""
    try:
        yield
    except GpuseedError:
        raise
    except (Exception, CancelledError) as error:
        cause: BaseException = error
        while cause.__cause__ is not None and (not str(cause) or _is_from_tls(cause.__cause__)):
            cause = cause.__cause__
        words = str(cause).split("\n")[0][:200]
        raise EngineError(f"{what}: {type(cause).__name__}: {words}".rstrip(": ")) from error


def _is_from_tls(error: BaseException | None) -> bool:
    """Whether a TLS error caused this one. Retrying will not fix a bad certificate."""
    return error is not None and (isinstance(error, ssl.SSLError) or _is_from_tls(error.__cause__))


def _check_address(distributed: Any, address: str) -> None:
    try:
        distributed.comm.resolve_address(address)
    except OSError:
        pass  # The host's name may be known later.
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{quoted(address)} is not an address such as tcp://host:8786") from None


def _check_tls(address: str) -> None:
    """The client takes its certificates from Dask's own settings, as the workers do."""
    config = import_module("dask").config
    if not address.startswith(_ENCRYPTED):
        if config.get("distributed.comm.require-encryption", None):
            raise InputError(f"Dask's settings require encryption, so {address} must begin tls://")
        return
    if config.get("distributed.client.security-loader", None):
        return
    files = {key: config.get(key, None) for key in _TLS_FILES}
    missing = [key for key in _TLS_FILES[:2] if not files[key]]
    if missing:
        variables = [f"DASK_{key}".upper().replace(".", "__").replace("-", "_") for key in missing]
        raise InputError(
            f"{address} needs certificates; set {' and '.join(missing)} in Dask's configuration, "
            f"or {' and '.join(variables)} in the environment"
        )
    for key, name in files.items():
        if name and "\n" not in name and not Path(name).is_file():  # It may be the text itself.
            raise InputError(f"Dask's {key} is {name}, and there is no such file")


def connect(distributed: Any, name: str) -> Any:
    """Wait for a Client. A scheduler file is reread at each try, since it may be a stale one."""
    began = time.monotonic()
    has_warned = False
    while True:
        address = _address_in(Path(name)) if _is_file(name) else name
        if address is None:
            fault = f"{name} is missing, or is not a whole scheduler file"
        else:
            fault = f"no Dask scheduler answers at {address}"
            _check_address(distributed, address)
            _check_tls(address)
            with failures_of_dask(f"cannot connect to {address}"):
                try:
                    timeout = min(_TRY_SECONDS, CONNECT_SECONDS)
                    return distributed.Client(address, timeout=timeout, set_as_default=False)
                except OSError as error:
                    if _is_from_tls(error):
                        raise
        waited = time.monotonic() - began
        if waited >= CONNECT_SECONDS:
            raise EngineError(f"{fault}; check that `dask scheduler` runs")
        if waited >= _TRY_SECONDS and not has_warned:
            has_warned = True
            message = f"{fault}; waiting up to {CONNECT_SECONDS} s"
            warnings.warn(message, GpuseedWarning, stacklevel=2)
        time.sleep(0.2)
