"""`gpuseed eval`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.evaluation.evaluate import evaluate

from ..command import Command
from ..options.alignments import REAL_ALIGNMENTS
from ..options.output import FORMAT, NOTATION, OUTPUT, check_files, write_results
from ..options.problem import IDENTITY_LIST, LENGTH_LIST, PROBLEM_GROUPS, read_problems
from ..options.run import ENGINE, ESTIMATE, run_arguments
from ..options.seeds import INPUT_NOTATION, SEED_ARGUMENTS, given_seeds
from ..terminal import ProgressMeter


@click.command(
    "eval",
    cls=Command,
    short_help="The sensitivity of each seed.",
    examples=[
        "gpuseed eval '###_#__#_#__##_###' 11111111111 -p 0.7,0.8",
        "gpuseed eval lastz --tolerate-transitions 1 --model nt",
    ],
    arguments=[SEED_ARGUMENTS],
    groups={
        "Common options": [LENGTH_LIST, IDENTITY_LIST, OUTPUT, FORMAT],
        **PROBLEM_GROUPS,
        "More columns": [
            *REAL_ALIGNMENTS,
            click.Option(
                ["--polynomial"],
                is_flag=True,
                help="Add the exact number of words hit, by number of matches from 0.",
            ),
        ],
        "Notation": [INPUT_NOTATION, NOTATION],
        "Estimates": ESTIMATE,
        "Engine": ENGINE,
    },
)
def command(**options: Any) -> None:
    """The sensitivity of each seed or family, in the order given."""
    if options["polynomial"] and options["estimate"]:
        raise click.UsageError("--polynomial is exact; drop --estimate")
    problems = read_problems(options)
    seeds, names = given_seeds(options, problems[0].alphabet)
    check_files(options)
    arguments = run_arguments(options)
    with ProgressMeter("seeds") as meter:
        results = evaluate(
            seeds, problems, polynomial=options["polynomial"], progress=meter, **arguments
        )
    write_results(results, options, names)
    meter.summarise(results.candidates, results.engine)
