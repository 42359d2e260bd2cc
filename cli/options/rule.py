"""The hit rule's options, made from their declarations in rules/hit_rule.py."""

from __future__ import annotations

from typing import Any

import click

from gpuseed.rules.hit_rule import DEFAULTS, OPTIONS, OPTIONS_OF, HitRule, conditions_of

from ..command import Options, as_usage, given
from ..terminal import note
from ..values import Parsed


def _option(name: str) -> click.Option:
    values, help = OPTIONS[name].values, OPTIONS[name].help
    if values.repeats:
        help += " Repeatable."
    if DEFAULTS[name]:
        help += f"  [default: {DEFAULTS[name]}]"

    def parse(text: str) -> Any:
        return values.check(values.parse(text), name)

    return click.Option(
        ["--" + name.replace("_", "-")],
        type=Parsed(values.metavar, parse, values.expected),
        multiple=values.repeats,
        help=help,
    )


RULE_OPTIONS = {name: _option(name) for name in OPTIONS}
# In the help, the options of one rule stand together.
HIT_RULE = [RULE_OPTIONS[name] for names in OPTIONS_OF.values() for name in names]


def read_rule(options: Options) -> HitRule:
    arguments = given(options, *OPTIONS)
    for name, declared in OPTIONS.items():
        if declared.values.repeats:
            joined = {}
            for mapping in options[name]:
                joined.update(mapping)
            arguments[name] = joined or None
    with as_usage():
        rule = HitRule(**arguments)
    for condition in conditions_of(rule):
        message = condition.note()
        if message:
            note(message)
    return rule
