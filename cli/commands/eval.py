"""`gpuseed eval`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.evaluation.evaluate import evaluate

from ..command import Command
from ..options.alignments import REAL_ALIGNMENTS
from ..options.output import FORMAT, NOTATION, OUTPUT, check_files, write_results
from ..options.problem import IDENTITY_LIST, LENGTH_LIST, PROBLEM_LIST_GROUPS, read_problems
from ..options.rule import ALIGNER_LIST
from ..options.run import ENGINE, ESTIMATE, run_arguments
from ..options.seeds import INPUT_NOTATION, SEED_ARGUMENTS, seeds_or_presets
from ..terminal import ProgressMeter


@click.command(
    "eval",
    cls=Command,
    examples=[
        "gpuseed eval '###_#__#_#__##_###' 11111111111 -p 0.7,0.8",
        "gpuseed eval --aligner minimap2:map-ont --aligner lastz -l 200 -p 0.9",
        "gpuseed eval k13 k15 k17 --minimizer 5,10,15 -l 150 -p 0.9",
    ],
    arguments=[SEED_ARGUMENTS],
    groups={
        "Common options": [ALIGNER_LIST, LENGTH_LIST, IDENTITY_LIST, OUTPUT, FORMAT],
        **PROBLEM_LIST_GROUPS,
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
    """The sensitivity of each seed or family, in the order given.

    With --aligner and no seed: the share of such alignments that the tool finds.
    """
    if options["polynomial"] and options["estimate"]:
        raise click.UsageError("--polynomial is exact; drop --estimate")
    problems = read_problems(options)
    seeds, names = seeds_or_presets(options, problems[0].alphabet)
    check_files(options)
    arguments = run_arguments(options, *problems)
    with ProgressMeter("seeds") as meter:
        results = evaluate(
            seeds, problems, polynomial=options["polynomial"], progress=meter, **arguments
        )
    write_results(results, options, names)
    meter.summarise(results.candidates, results.engine)
