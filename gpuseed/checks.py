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


def quoted(value: object) -> str:
    """The value's repr, shortened to 70 characters for an error message."""
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:60]}...{text[-7:]}"


def check_int(value: object, name: str, low: int = 0, high: int = 10**9) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low:,} to {high:,}, not {quoted(int(value))}")
    return int(value)


def check_number(value: Any, name: str, low: float = 0, high: float = 1) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {quoted(value)}")
    number: Any = value
    if not low <= number <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {quoted(value)}")
    return float(value)


def check_type(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a gpuseed.{kind.__name__}, not {quoted(value)}")
    return value


def check_choice(value: object, name: str, choices: Iterable[str]) -> None:
    if value not in list(choices):
        raise InputError(f"unknown {name} {quoted(value)}; choose from {', '.join(choices)}")


def check_list(values: Any, name: str) -> list[Any]:
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {quoted(values)}")
    return list(values)


def check_mapping(values: Any, name: str) -> dict[Any, Any]:
    if not isinstance(values, Mapping):
        raise InputError(f"{name} must be a mapping, not {quoted(values)}")
    return dict(values)


def check_distribution(values: Any, name: str, size: int | None = None) -> list[float]:
    """Probabilities that sum to 1 up to rounding, normalised."""
    items = [check_number(value, f"a probability of {name}") for value in check_list(values, name)]
    if size is not None and len(items) != size:
        raise InputError(f"{name} must have {size} probabilities, not {len(items)}")
    total = math.fsum(items)
    if abs(total - 1) > ROUNDING:
        raise InputError(f"the probabilities of {name} sum to {total:.6g}, not 1")
    if abs(total - 1) < 1e-15:
        return items
    return [value / total for value in items]


def set_fields(frozen: object, **values: object) -> None:
    """Set fields of a frozen dataclass, from its __post_init__ or __init__."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def optional_module(name: str, extra: str, purpose: str) -> Any:
    """Import an optional dependency, or raise EngineError naming the extra that installs it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        remedy = f"in gpuseed's checkout, run: pip install '.[{extra}]'"
        raise EngineError(f"{purpose} needs {name.split('.')[0]}; {remedy}") from error
