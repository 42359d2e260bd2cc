"""The options that say how and where the work runs."""

from __future__ import annotations

import click

from gpuseed.engines.choice import BACKENDS
from gpuseed.problem import Problem
from gpuseed.rules.hit_rule import needs_sampling
from gpuseed.rules.table import MAX_STATES

from .. import values
from ..command import Options, given

MAX_STATES_OPTION = click.Option(
    ["--max-states"], type=values.POSITIVE, help=f"Refuse larger automata.  [default: {MAX_STATES}]"
)
THREADS = click.Option(
    ["--threads"], type=values.POSITIVE, help="How many threads.  [default: the usable cores]"
)
ENGINE = [
    click.Option(
        ["--backend"],
        type=click.Choice(BACKENDS),
        default="auto",
        help="auto picks the fastest engine for the job.",
    ),
    THREADS,
    click.Option(["--devices"], type=values.DEVICES, help="The GPUs to use.  [default: all]"),
    MAX_STATES_OPTION,
]
RANDOM_SEED = click.Option(
    ["--random-seed"], type=values.COUNT, help="For all that is drawn at random.  [default: 0]"
)
ESTIMATE = [
    click.Option(
        ["--estimate"],
        is_flag=True,
        help="Sample alignments, for seeds too large to evaluate exactly.",
    ),
    click.Option(
        ["--samples"],
        type=values.POSITIVE,
        help="How many alignments to sample.  [default: 1000000; with minimizers, 110000]",
    ),
    RANDOM_SEED,
]
CHECKPOINT = click.Option(
    ["--checkpoint"],
    type=values.FILE,
    metavar="DIR",
    help="Save progress here. The same command again resumes.",
)


def run_arguments(options: Options, *problems: Problem) -> Options:
    arguments = given(options, "backend", "threads", "devices", "max_states", "random_seed")
    is_sampled = options["estimate"] or all(needs_sampling(one.rule) for one in problems)
    if is_sampled:
        arguments["estimate"] = options["samples"] or True
    elif options["samples"]:
        raise click.UsageError("--samples needs --estimate, or minimizers in every row")
    return arguments
