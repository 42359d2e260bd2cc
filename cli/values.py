"""How option values are spelled: lists, ranges and pairs."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import click

MAX_VALUES = 10_000


class _TooManyError(Exception):
    """A list is well spelled, but too long."""


class Parsed(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """A value that `parse` reads, or refuses with a ValueError."""

    def __init__(self, name: str, parse: Callable[[str], Any], expected: str) -> None:
        self.name, self._parse, self._expected = name, parse, expected

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except _TooManyError:
            message = f"{value!r} is over the limit of {MAX_VALUES:,} values; take a larger step."
            self.fail(message, param, ctx)
        except (ValueError, ArithmeticError):
            self.fail(f"expected {self._expected}, not {value!r}.", param, ctx)


def _bounded(
    kind: Callable[[str], Any], low: float, high: float = math.inf
) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        if not (low <= (value := kind(text)) <= high and math.isfinite(value)):
            raise ValueError
        return value

    return parse


def _series(number: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """A,B and FROM:TO:STEP, with TO included."""

    def parse(text: str) -> list[Any]:
        values = []
        for item in text.split(","):
            if ":" not in item:
                values.append(number(item))
                continue
            start, stop, step = map(
                number, item.split(":") if item.count(":") > 1 else [*item.split(":"), "1"]
            )
            count = math.floor((stop - start) / step + 1e-9) + 1
            if count < 1 or (count == 1 and start != stop):
                raise ValueError
            if len(values) + count > MAX_VALUES:
                raise _TooManyError
            values += [round(start + at * step, 12) for at in range(count)]
        return values

    return parse


def _pair(
    number: Callable[[str], Any], mark: str, single: bool = True
) -> Callable[[str], tuple[Any, Any]]:
    def parse(text: str) -> tuple[Any, Any]:
        low, high = map(number, text.split(mark) if mark in text or not single else [text, text])
        if low > high:
            raise ValueError
        return low, high

    return parse


def _integers(text: str) -> list[int]:
    return [int(item) for item in text.split(",")]


def _letter_and(rest: Callable[[str], Any]) -> Callable[[str], tuple[str, Any]]:
    def parse(text: str) -> tuple[str, Any]:
        if text[1:2] != "=":
            raise ValueError
        return text[0], rest(text[2:])

    return parse


def _two_names(text: str) -> tuple[str, str]:
    first, second = text.split(",")
    return first.strip(), second.strip()


_probability, _positive = _bounded(float, 0, 1), _bounded(int, 1)
COUNT = Parsed("N", _bounded(int, 0), "a whole number, 0 or more")
POSITIVE = Parsed("N", _positive, "a whole number, 1 or more")
SECONDS = Parsed("SECONDS", _bounded(float, 1e-3, 1e9), "a number of seconds")
PROBABILITY = Parsed("P", _probability, "a probability from 0 to 1")
PROBABILITIES = Parsed(
    "P", _series(_probability), "probabilities from 0 to 1, as 0.7, 0.7,0.8 or 0.5:0.9:0.1"
)
LENGTHS = Parsed("N", _series(_positive), "lengths, as 64, 50,100 or 20:100:10")
WEIGHTS = Parsed(
    "W|MIN-MAX", _pair(_bounded(float, 0), "-"), "a weight or a rising range, as 11 or 9-12"
)
SPANS = Parsed("S|MIN-MAX", _pair(_positive, "-"), "a span or a rising range, as 18 or 11-22")
SHARD = Parsed("I/N", _pair(_positive, "/", single=False), "I/N with I from 1 to N, as 3/8")
INTEGERS = Parsed("N,N,...", _integers, "whole numbers between commas")
LETTER_COUNT = Parsed(
    "LETTER=N", _letter_and(_bounded(int, 0)), "a seed letter and its number, as R=2"
)
LETTER_SCORES = Parsed(
    "LETTER=S,S,...", _letter_and(_integers), "a seed letter and its scores, as #=2,1,-1"
)
SPECIES = Parsed("A,B", _two_names, "two names, as hg38,mm10")
