"""How a rule's option is declared: once, for Python and for the command line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gpuseed.checks import check_int, quoted
from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition


class Values(NamedTuple):
    """What an option takes."""

    metavar: str  # What stands for it in --help.
    expected: str  # The same in words, for an error.
    parse: Callable[[str], Any]  # From the command line's text. It may raise a ValueError.
    check: Callable[[Any, str], Any]  # Given a value and its name, returns the value to keep.
    repeats: bool = False  # If so, each use gives a mapping, and they are joined.


class Option(NamedTuple):
    condition: type[Condition]
    values: Values
    help: str


def option(condition: type[Condition], values: Values, help: str) -> dict[str, Option]:
    """The metadata of a field of HitRule."""
    return {"option": Option(condition, values, help)}


def whole_number(metavar: str, low: int, high: int = 10**6, words: Sequence[str] = ()) -> Values:
    """A whole number, or one of the `words`."""
    expected = " or ".join([f"a whole number from {low:,} to {high:,}", *map(repr, words)])

    def parse(text: str) -> int | str:
        return text.lower() if text.lower() in words else int(text)

    def check(value: Any, name: str) -> int | str:
        if not isinstance(value, str):
            return check_int(value, name, low, high)
        if value not in words:
            raise InputError(f"{name} must be {expected}, not {quoted(value)}")
        return value

    return Values("|".join([metavar, *words]), expected, parse, check)
