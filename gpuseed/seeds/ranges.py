"""The weights and spans that callers ask for."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple

from gpuseed.checks import check_int, check_number, quoted
from gpuseed.errors import InputError
from gpuseed.seeds.packed import MAX_SPAN

DEFAULT_JOKERS = 8
ANY_SPAN: Literal["any"] = "any"
Weight = float | tuple[float, float] | tuple[float, float, int] | range
Span = int | tuple[int, int] | tuple[int, int, int] | range | Literal["any"] | None


class Range(NamedTuple):
    """Every `step`-th value from `low`, up to and including `high`."""

    low: Any
    high: Any
    step: int = 1

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.low:g}"
        if self.step == 1:
            return f"{self.low:g}-{self.high:g}"
        return f"{self.low:g}:{self.high:g}:{self.step}"

    def document(self) -> list[Any]:
        return [self.low, self.high] if self.step == 1 else list(self)


def _as_range(value: Any, name: str) -> Range:
    if isinstance(value, range):
        value = (value.start, value.stop - 1, value.step)
    if not isinstance(value, tuple | list):
        return Range(value, value)
    if len(value) not in (2, 3):
        raise InputError(
            f"{name} must be a number or a pair, with perhaps a step, not {quoted(value)}"
        )
    given = Range(*value)
    return given._replace(step=check_int(given.step, f"the step of {name}", 1, MAX_SPAN))


def check_weights(weight: Weight) -> Range:
    low, high, step = _as_range(weight, "weight")
    heaviest = 4 * MAX_SPAN
    return Range(
        check_number(low, "weight", 0, heaviest), check_number(high, "weight", 0, heaviest), step
    )


def check_spans(span: Span) -> Range:
    if isinstance(span, str):
        raise InputError(f'span must be a number, a pair or "any", not {quoted(span)}')
    low, high, step = _as_range(span, "span")
    return Range(check_int(low, "span", 1, MAX_SPAN), check_int(high, "span", 1, MAX_SPAN), step)


def all_spans(weight: Weight, length: int) -> Range:
    """Every span from the lowest weight up to the alignment's length."""
    lightest = max(1, math.ceil(check_weights(weight).low))
    return Range(lightest, max(lightest, min(length, MAX_SPAN)))


def default_spans(weights: Range) -> Range:
    longest = min(math.ceil(weights.high) + DEFAULT_JOKERS, MAX_SPAN)
    shortest = max(1, math.ceil(weights.low))
    return Range(min(shortest, longest), longest)
