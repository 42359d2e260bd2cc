"""The options that say which seeds a search or a design considers."""

from __future__ import annotations

import click

from gpuseed.aligners.seed_parser import Notation

from .. import values
from ..command import Options, as_usage, given

WEIGHT = click.Option(
    ["-w", "--weight"],
    type=values.WEIGHTS,
    required=True,
    help="A # weighs 1, and an @ 0.5. Also MIN:MAX:STEP.",
)
SPAN = click.Option(
    ["-s", "--span"],
    type=values.SPANS,
    help="The spans to consider. Also MIN:MAX:STEP. `any` is all, up to the length.",
)
CANDIDATES = [
    click.Option(
        ["--transitions"], type=values.COUNT, help="How many @ each seed has.  [default: 0]"
    ),
    click.Option(
        ["--letters"],
        type=values.LETTER_COUNT,
        multiple=True,
        help="How many of another seed letter. Repeatable.",
    ),
    click.Option(["--symmetric"], is_flag=True, help="Only palindromes."),
]


def candidate_arguments(options: Options) -> Options:
    letters = dict(options["letters"])
    if options["notation"] and (options["transitions"] or letters.get("@")):
        with as_usage():  # So that a notation with no @ shows before the work.
            Notation(name=options["notation"]).write("@")
    arguments = given(options, "weight", "span", "transitions", "symmetric")
    return {**arguments, "letters": letters}
