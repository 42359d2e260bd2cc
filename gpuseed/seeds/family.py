"""A family of seeds, and the forms in which callers give seeds."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gpuseed.checks import check_list, quoted, set_fields
from gpuseed.errors import InputError
from gpuseed.seeds.alphabet import DNA, Alphabet


@dataclass(frozen=True, init=False)
class Family:
    """Seeds that are used together: the family hits when any member does."""

    members: tuple[str, ...]

    def __init__(self, members: Iterable[str]) -> None:
        items = members.split(",") if isinstance(members, str) else check_list(members, "members")
        if not items or not all(isinstance(member, str) for member in items):
            raise InputError(f"a family needs one or more seeds as strings, not {quoted(items)}")
        set_fields(self, members=tuple(items))

    def __str__(self) -> str:
        return ",".join(self.members)


Seeds = str | Family | Iterable[str | Family]


def as_list(seeds: object) -> list[Any]:
    """One candidate or many, as a list."""
    if isinstance(seeds, str | Family):
        return [seeds]
    return check_list(seeds, "seeds")


def weight_and_span(family: str, alphabet: Alphabet = DNA) -> tuple[int, int]:
    """The weight, rounded down, and span of the family's first shortest member."""
    member = min(family.split(","), key=len)
    return math.floor(sum(alphabet.weights[letter] for letter in member) + 1e-9), len(member)
