"""A family as the searches hold it: a tuple of its members."""

from collections.abc import Sequence

Members = tuple[str, ...]


def spell_family(members: Sequence[str]) -> str:
    """The members joined by commas, shortest first."""
    return ",".join(sorted(members, key=lambda member: (len(member), member)))
