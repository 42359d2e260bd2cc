"""Validation of the values that callers and files pass in."""

from __future__ import annotations

import importlib
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from gpuseed.errors import EngineError, InputError

T = TypeVar("T")
ROUNDING = 0.002  # How far from 1 a printed distribution may sum.


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:60]}...{text[-7:]}"


def whole(value: object, name: str, low: int = 0, high: int = 10**9) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low:,} to {high:,}, not {shown(int(value))}")
    return int(value)


def real(value: Any, name: str, low: float = 0, high: float = 1) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    number: Any = value
    if not low <= number <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {shown(value)}")
    return float(value)


def instance(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a gpuseed.{kind.__name__}, not {shown(value)}")
    return value


def listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {shown(values)}")
    return list(values)


def keyed(values: Any, name: str) -> dict[Any, Any]:
    if not isinstance(values, Mapping):
        raise InputError(f"{name} must be a mapping, not {shown(values)}")
    return dict(values)


def distribution(values: Any, name: str, size: int | None = None) -> list[float]:
    """Probabilities that sum to 1 up to rounding, normalised."""
    items = [real(value, f"a probability of {name}") for value in listed(values, name)]
    if size is not None and len(items) != size:
        raise InputError(f"{name} must have {size} probabilities, not {len(items)}")
    total = math.fsum(items)
    if abs(total - 1) > ROUNDING:
        raise InputError(f"the probabilities of {name} sum to {total:.6g}, not 1")
    return items if abs(total - 1) < 1e-15 else [value / total for value in items]


def optional_module(name: str, extra: str, purpose: str) -> Any:
    """Import what an extra installs."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        remedy = f"in gpuseed's checkout, run: pip install '.[{extra}]'"
        raise EngineError(f"{purpose} needs {name.split('.')[0]}; {remedy}") from error
