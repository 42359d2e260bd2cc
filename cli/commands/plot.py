"""`gpuseed plot`"""

from __future__ import annotations

import math
from typing import Any

import click

from gpuseed.evaluation.evaluate import evaluate
from gpuseed.io.plots import PICTURE_FORMATS, picture_format, plot

from .. import values
from ..command import Command, Options, as_usage
from ..options.alignments import REAL_ALIGNMENTS
from ..options.output import NOTATION, annotated, check_files
from ..options.problem import (
    DRAWN_OBJECTIVES,
    IDENTITY_LIST,
    LENGTH_LIST,
    OBJECTIVE_TITLE,
    PROBLEM_LIST_GROUPS,
    read_problems,
)
from ..options.rule import ALIGNER_LIST, given_rule_options
from ..options.run import ENGINE, ESTIMATE, run_arguments
from ..options.seeds import INPUT_NOTATION, SEED_ARGUMENTS, seeds_or_presets
from ..terminal import ProgressMeter

_PICTURE = click.Option(
    ["-o", "--output"],
    type=values.FILE,
    metavar="FILE",
    required=True,
    help="A .png, .svg or .pdf file.",
)
_OTHER_LISTS = ("seed_arguments", "aligner", "p_transition", "max_mismatches", "min_score")
_LOG_MISS = click.Option(["--log-miss"], is_flag=True, help="Draw the miss, on a log axis.")


@click.command(
    "plot",
    cls=Command,
    examples=[
        "gpuseed plot patternhunter blastn -o curves.png",
        "gpuseed plot --aligner minimap2:sr --aligner lastz -p 0.9 -l 20:150:5 -o lengths.svg",
        "gpuseed plot k13 k15 k17 --minimizer 5,10,15 -l 150 -p 0.9 -o k-and-w.png",
    ],
    arguments=[SEED_ARGUMENTS],
    groups={
        "Common options": [ALIGNER_LIST, _PICTURE, LENGTH_LIST, IDENTITY_LIST, _LOG_MISS],
        **PROBLEM_LIST_GROUPS,
        OBJECTIVE_TITLE: DRAWN_OBJECTIVES,
        "Real alignments": REAL_ALIGNMENTS,
        "Notation": [INPUT_NOTATION, NOTATION],
        "Estimates": ESTIMATE,
        "Engine": ENGINE,
    },
)
def command(**options: Any) -> None:
    """Draw sensitivity against identity, length or gap rate, whichever has several values.

    If none has: predicted against observed with --alignments, otherwise against identity, or
    against length if the identity or the model is given.

    Two more lists, such as seeds and --minimizer windows, give a grid of panels. With one -l and
    one -p or --model, they give a heat map.
    """
    with as_usage():
        picture_format(options["output"])
    check_files(options, PICTURE_FORMATS)
    problems = read_problems({**options, **_default_axis(options)})
    seeds, names = seeds_or_presets(options, problems[0].alphabet)
    with ProgressMeter("seeds") as meter:
        results = evaluate(seeds, problems, progress=meter, **run_arguments(options, *problems))
    plot(annotated(results, options, names), options["output"], log_miss=options["log_miss"])


def _default_axis(options: Options) -> Options:
    """A list of identities or of lengths, if the options give nothing to draw against."""
    identities = options["identity"] or []
    lengths = options["length"] or []
    if options["alignments"] or len(identities) > 1 or len(lengths) > 1:
        return {}
    if len(options["p_indel"] or []) > 1 and (identities or options["model"] is not None):
        return {}
    if not identities and options["model"] is None:
        others = max(options["p_transition"] or [0]) + max(options["p_indel"] or [0])
        highest = 100 - math.ceil(round(100 * others, 6))
        lowest = min(40, highest // 2)
        return {"identity": [percent / 100 for percent in range(lowest, highest + 1)]}
    lists = [options[name] for name in _OTHER_LISTS] + list(given_rule_options(options).values())
    if lengths and sum(isinstance(one, list | tuple) and len(one) > 1 for one in lists) > 1:
        return {}  # A heat map.
    best_score = max(1, *(options["scores"] or [1]))
    shortest = max(1, math.ceil(max(options["min_score"] or [0]) / best_score))
    longest = lengths[0] if lengths else shortest + 159
    step = max(1, longest // 40)
    return {"length": sorted(range(longest, shortest - 1, -step)) or [longest]}
