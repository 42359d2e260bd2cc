"""Values as people read them: the cells of a table, and short descriptions of objects."""

from __future__ import annotations

from dataclasses import fields
from typing import Any


def changed_fields(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their default."""
    given = {one.name: getattr(value, one.name) for one in fields(value)}
    return {one.name: given[one.name] for one in fields(value) if given[one.name] != one.default}


def short_repr(value: Any) -> str:
    """The call that makes a dataclass, without the defaults."""
    arguments = [f"{name}={given!r}" for name, given in changed_fields(value).items()]
    return f"{type(value).__name__}({', '.join(arguments)})"
