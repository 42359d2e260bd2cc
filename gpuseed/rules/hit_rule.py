"""The options of all the rules. Each field is also an option of the command line."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field, fields
from functools import wraps
from typing import Any, ClassVar

from gpuseed.checks import set_fields
from gpuseed.display import changed_fields
from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition
from gpuseed.rules.coverage import Coverage
from gpuseed.rules.hit_distance import HitDistance
from gpuseed.rules.hit_window import HitWindow
from gpuseed.rules.hits import Hits
from gpuseed.rules.minimizer import SEQUENCE_KINDS, Minimizer
from gpuseed.rules.neighbours import BUILT_IN_MATRIX, THRESHOLD, Neighbours
from gpuseed.rules.options import (
    Option,
    flag_of,
    number_and_place,
    one_of,
    option,
    rising_range,
    whole_number,
)
from gpuseed.rules.scaled import Scaled
from gpuseed.rules.step import Step
from gpuseed.rules.syncmer import Syncmer
from gpuseed.rules.transitions import ToleratedTransitions
from gpuseed.rules.vector_scores import LETTER_SCORES, VectorScores
from gpuseed.seeds.packed import MAX_SPAN


@dataclass(frozen=True, repr=False, eq=False)
class HitRule:
    """When a seed or family has found an alignment. All the conditions must hold.

    An option that is given at its default turns that option of an aligner's preset off. So
    `HitRule(hits=1)` asks for one hit under any aligner, and is not equal to `HitRule()`, which
    leaves the aligner's rule as it is.
    """

    # Programs may give these by their place, so a new one goes at the end.
    hits: int = field(
        default=1,
        metadata=option(Hits, whole_number("K", 1), "Require K hits, which may overlap."),
    )
    coverage: int = field(
        default=0,
        metadata=option(Coverage, whole_number("C", 0), "Require C matches under a # of some hit."),
    )
    step: int = field(
        default=1,
        metadata=option(Step, whole_number("N", 1), "Hits start only at every Nth column."),
    )
    tolerate_transitions: int = field(
        default=0,
        metadata=option(
            ToleratedTransitions, whole_number("K", 0), "In one hit, K # may stand on a transition."
        ),
    )
    letter_scores: Mapping[str, Sequence[int]] | None = field(
        default=None,
        metadata=option(
            VectorScores,
            LETTER_SCORES,
            "For vector seeds: a seed letter's score on each alignment letter. Such a letter "
            "accepts any column; the others keep their meaning, and score 0.",
        ),
    )
    threshold: int | None = field(
        default=None,
        metadata=option(
            VectorScores,
            whole_number("T", -(10**8), 10**8),
            "For vector seeds: the score that a hit must reach.",
        ),
    )
    phase: int | str | None = field(
        default=None,
        metadata=option(
            Step,
            whole_number("J", 0, words=["any"]),
            "With a step, hits start at columns J, J + N... By default J is 0. `any` is the mean "
            "over all N phases, which is what an index of every Nth position sees.",
        ),
    )
    hit_window: int | None = field(
        default=None,
        metadata=option(
            HitWindow,
            whole_number("A", 1, 100_000),
            "BLAST's two hits: the second starts at most A after the remembered one, without "
            "overlap.",
        ),
    )
    hit_distance: tuple[int, int] | None = field(
        default=None,
        metadata=option(
            HitDistance,
            rising_range(0, 10_000),
            "Any two hits whose starts are so far apart. One number is that distance exactly.",
        ),
    )
    scaled: int | None = field(
        default=None,
        metadata=option(
            Scaled, whole_number("C", 1, 10**9), "Pick each start with probability 1/C."
        ),
    )
    syncmer: int | tuple[int, int] | None = field(
        default=None,
        metadata=option(
            Syncmer,
            number_and_place("S[:T]", MAX_SPAN),
            "Pick a k-mer if its least S-mer is the Tth, or without T the first or the last.",
        ),
    )
    minimizer: int | None = field(
        default=None,
        metadata=option(
            Minimizer,
            whole_number("W", 1, 10_000),
            "Both sequences must pick a hit, as the least of W consecutive k-mers. An estimate.",
        ),
    )
    sequences: str | None = field(
        default=None,
        metadata=option(
            Minimizer,
            one_of(SEQUENCE_KINDS),
            "Simulate real bases, with minimizers in this order. `hashed` is a hash, `hpc` adds "
            "homopolymer compression, and `sorted` is Kraken 2's order. An estimate.",
        ),
    )
    neighbours: int | None = field(
        default=None,
        metadata=option(
            Neighbours,
            THRESHOLD,
            "For proteins: a hit is a word whose pairs under # score at least T, as in BLASTP.",
        ),
    )
    seed_matrix: str | None = field(
        default=None,
        metadata=option(
            Neighbours, BUILT_IN_MATRIX, "The matrix that scores those words, if not --matrix."
        ),
    )
    # `dataclasses.replace` passes on this attribute, which is the rule that it copies.
    _original: InitVar[HitRule | None] = property(lambda self: self)  # noqa: RUF009

    # The options that were given at their default. Only options are fields.
    _turned_off: ClassVar[frozenset[str]] = frozenset()

    def __post_init__(self, _original: HitRule | None) -> None:
        for name, declared in OPTIONS.items():
            value = getattr(self, name)
            if value is not None or DEFAULTS[name] is not None:
                set_fields(self, **{name: declared.values.check(value, name)})
        conditions_of(self)  # Each checks its options against each other as it is made.
        _check_sampling(self)
        if self.neighbours is not None and self.threshold is not None:
            raise InputError(
                "--neighbours and --threshold each score a word; give one or the other"
            )

    def __repr__(self) -> str:
        arguments = [f"{name}={value!r}" for name, value in given_options(self).items()]
        return f"HitRule({', '.join(arguments)})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, HitRule):
            return NotImplemented
        return given_options(self) == given_options(other)

    def __hash__(self) -> int:
        return hash(tuple(given_options(self).items()))


OPTIONS: dict[str, Option] = {one.name: one.metadata["option"] for one in fields(HitRule)}
DEFAULTS: dict[str, Any] = {one.name: one.default for one in fields(HitRule)}
OPTIONS_OF: dict[type[Condition], list[str]] = {}
for _name, _declared in OPTIONS.items():
    OPTIONS_OF.setdefault(_declared.condition, []).append(_name)
HitRule.__doc__ = f"{HitRule.__doc__}\n\nAttributes:\n" + "".join(
    f"    {name} ({declared.values.metavar}): {declared.help}\n"
    for name, declared in OPTIONS.items()
)


def given_options(rule: HitRule) -> dict[str, Any]:
    """The options that are not at their default, and those that the rule turns off."""
    return {
        name: getattr(rule, name)
        for name, default in DEFAULTS.items()
        if name in rule._turned_off or getattr(rule, name) != default
    }


def turn_off(rule: HitRule, names: Iterable[str]) -> None:
    """Mark those of these options that are at their default as given, to override a preset."""
    at_default = [name for name in names if getattr(rule, name) == DEFAULTS[name]]
    set_fields(rule, _turned_off=frozenset(at_default))


def _noting_what_is_turned_off(init: Callable[..., None]) -> Callable[..., None]:
    """The `__init__` of a dataclass cannot tell a given default from an omitted argument."""

    @wraps(init)
    def __init__(self: HitRule, *values: Any, _original: Any = None, **keywords: Any) -> None:
        init(self, *values, **keywords)
        given = [*list(OPTIONS)[: len(values)], *keywords]
        if len(given) == len(OPTIONS):  # A copy names every option, whatever was meant.
            given = [] if _original is None else list(given_options(_original))
        turn_off(self, given)

    return __init__


HitRule.__init__ = _noting_what_is_turned_off(HitRule.__init__)  # type: ignore[method-assign]


def whole_rule(options: Mapping[str, Any]) -> HitRule:
    """The rule with these options that turns all others off, so that no preset adds to it."""
    rule = HitRule(**options)
    turn_off(rule, OPTIONS)
    return rule


def _check_sampling(rule: HitRule) -> None:
    if rule.syncmer is not None and needs_sampling(rule):
        raise InputError("--syncmer and minimizers each order the k-mers; give one or the other")
    if rule.sequences is not None:
        for name in changed_fields(rule):
            if name not in ("sequences", "minimizer", "hits", "coverage", "scaled"):
                raise InputError(
                    f"{flag_of(name)} is defined on columns, not on sampled sequences; "
                    "give --sequences none"
                )


def option_texts(rule: HitRule) -> dict[str, str]:
    """The options that are not at their default, as the command line spells their values."""
    return {name: OPTIONS[name].values.show(value) for name, value in changed_fields(rule).items()}


def flags_of(condition: Condition, rule: HitRule) -> str:
    """The options of that condition, as they are typed."""
    texts = option_texts(rule)
    names = [name for name in OPTIONS_OF[type(condition)] if name in texts]
    return " ".join(f"{flag_of(name)} {texts[name]}" for name in names)


def needs_sampling(rule: HitRule) -> bool:
    return any(condition.needs_sampling for condition in conditions_of(rule))


def conditions_of(rule: HitRule) -> list[Condition]:
    """The conditions that have an option off its default. With none, one hit is enough."""
    changed = changed_fields(rule)
    conditions = []
    for kind, names in OPTIONS_OF.items():
        if any(name in changed for name in names):
            conditions.append(kind(**{name: getattr(rule, name) for name in names}))
    return conditions
