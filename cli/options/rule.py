"""The hit rule's options, made from their declarations in rules/hit_rule.py, and the presets."""

from __future__ import annotations

from itertools import product
from typing import Any

import click

from gpuseed.aligners.catalogue import preset_named, presets
from gpuseed.rules.hit_rule import DEFAULTS, OPTIONS, OPTIONS_OF, HitRule, conditions_of, overridden
from gpuseed.rules.options import flag_of

from ..command import Options, as_usage, given
from ..terminal import note
from ..values import Parsed, whole_numbers


def _option(name: str, with_lists: bool) -> click.Option:
    values, help = OPTIONS[name].values, OPTIONS[name].help
    is_list = with_lists and values.takes_lists
    if values.repeats:
        help += " Repeatable."
    if is_list:
        help += " Takes lists and ranges."
    if DEFAULTS[name]:
        help += f"  [default: {DEFAULTS[name]}]"

    def parse(text: str) -> Any:
        parsed = whole_numbers(text) if is_list else values.parse(text)
        for value in parsed if is_list else [parsed]:
            values.check(value, name)
        return parsed

    return click.Option(
        [flag_of(name)],
        type=Parsed(values.metavar, parse, values.expected),
        multiple=values.repeats,
        help=help,
    )


def _rule_options(with_lists: bool) -> list[click.Option]:
    """In the help, the options of one rule stand together."""
    return [_option(name, with_lists) for names in OPTIONS_OF.values() for name in names]


def complete_preset(ctx: click.Context, param: click.Parameter, begun: str) -> list[str]:
    return [name for name in presets() if name.startswith(begun.lower())]


def _aligner_option(help: str) -> click.Option:
    return click.Option(
        ["--aligner"],
        metavar="NAME[:PRESET]",
        multiple=True,
        shell_complete=complete_preset,
        help=f"{help} Other options override it. `gpuseed aligners` lists them.",
    )


HIT_RULE = _rule_options(with_lists=False)
HIT_RULE_LISTS = _rule_options(with_lists=True)
ALIGNER = _aligner_option("That tool's hit rule; a search keeps to the seeds that it accepts.")
ALIGNER_LIST = _aligner_option("That tool's hit rule, and its seed if none is given. Repeatable.")


def given_rule_options(options: Options) -> Options:
    arguments = given(options, *OPTIONS)
    for name, declared in OPTIONS.items():
        if declared.values.repeats:
            joined = {}
            for mapping in arguments.pop(name, ()):
                joined.update(mapping)
            if joined:
                arguments[name] = joined
    return arguments


def read_rules(options: Options) -> list[tuple[str | None, HitRule]]:
    """An aligner and a rule, for each aligner and each value of the options that are lists."""
    arguments = given_rule_options(options)
    choices = [value if isinstance(value, list) else [value] for value in arguments.values()]
    rules = []
    with as_usage():
        for aligner, *chosen in product(options.get("aligner") or [None], *choices):
            changes: Options = dict(zip(arguments, chosen, strict=True))
            rule = HitRule(**changes)
            if aligner is not None:
                rule = overridden(preset_named(aligner).rule, rule)
            rules.append((aligner, rule))
    notes = [condition.note() for _, rule in rules for condition in conditions_of(rule)]
    for message in dict.fromkeys(filter(None, notes)):
        note(message)
    return rules


def read_rule(options: Options) -> HitRule:
    """For commands that take no lists and no aligner."""
    ((_, rule),) = read_rules(options)
    return rule
