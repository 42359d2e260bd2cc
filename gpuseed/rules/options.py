"""How a rule's option is declared: once, for Python and for the command line."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from gpuseed.checks import check_choice, check_int, quoted
from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition


class Values(NamedTuple):
    """The values that an option accepts, and how they are parsed, checked and shown."""

    metavar: str  # The placeholder in --help.
    expected: str  # The accepted values in words, for an error message.
    parse: Callable[[str], Any]  # From the command line's text. It may raise a ValueError.
    check: Callable[[Any, str], Any]  # Given a value and its name, returns the value to keep.
    repeats: bool = False  # Whether the flag may be repeated. Its mappings are then merged.
    show: Callable[[Any], str] = str  # The reverse of `parse`.


class Option(NamedTuple):
    condition: type[Condition]
    values: Values
    help: str


def option(condition: type[Condition], values: Values, help: str) -> dict[str, Option]:
    """The metadata of a field of HitRule."""
    return {"option": Option(condition, values, help)}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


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


def one_of(kinds: Sequence[str]) -> Values:
    """One of the `kinds`, or "none", which turns the option off even if a preset sets it."""
    words = [*kinds, "none"]

    def check(value: Any, name: str) -> Any:
        check_choice(value, name, words)
        return None if value == "none" else value

    return Values("|".join(words), f"one of {', '.join(words)}", str.lower, check)


def _number_or_pair(value: Any, name: str, low: int, high: int) -> int | tuple[int, int]:
    if not isinstance(value, list | tuple):
        return check_int(value, name, low, high)
    if len(value) != 2:
        raise InputError(f"{name} must be a whole number or a pair, not {quoted(value)}")
    return check_int(value[0], name, low, high), check_int(value[1], name, low, high)


def _parse_pair(text: str, marks: str) -> int | tuple[int, ...]:
    numbers = tuple(map(int, re.split(marks, text)))
    return numbers[0] if len(numbers) == 1 else numbers


def _show_pair(mark: str, value: int | tuple[int, int]) -> str:
    return str(value) if isinstance(value, int) else mark.join(map(str, value))


def rising_range(low: int, high: int) -> Values:
    """(MIN, MAX). One number stands for both."""

    def check(value: Any, name: str) -> tuple[int, int]:
        ends = _number_or_pair(value, name, low, high)
        first, last = (ends, ends) if isinstance(ends, int) else ends
        if first > last:
            raise InputError(f"{name} must run from low to high, not {quoted(value)}")
        return first, last

    expected = f"a rising range within {low:,} to {high:,}, as 20-40"
    return Values(
        "MIN-MAX",
        expected,
        lambda text: _parse_pair(text, "[-:]"),
        check,
        show=partial(_show_pair, "-"),
    )


def number_and_place(metavar: str, high: int) -> Values:
    """One whole number, or two joined by a colon, each from 1 to `high`."""
    return Values(
        metavar,
        expected=f"{metavar}, each from 1 to {high:,}",
        parse=lambda text: _parse_pair(text, ":"),
        check=lambda value, name: _number_or_pair(value, name, 1, high),
        show=partial(_show_pair, ":"),
    )
