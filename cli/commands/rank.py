"""`gpuseed rank`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.evaluation.rank import rank
from gpuseed.io.seed_lists.choice import INPUT_FORMATS, read_seeds
from gpuseed.seeds.proteins import ProteinAlphabet

from .. import values
from ..command import Command
from ..options.alignments import REAL_ALIGNMENTS
from ..options.output import FORMAT, NOTATION, OUTPUT, check_files, write_results
from ..options.problem import IDENTITY, LENGTH, PROBLEM_GROUPS, read_problem
from ..options.run import ENGINE, ESTIMATE, run_arguments
from ..options.seeds import INPUT_NOTATION, note_unusable_seeds
from ..terminal import ProgressMeter, note

_SEEDS_CHECKED = 10  # Against --aligner, from the top.
_LISTS = [
    click.Option(
        ["--column"], metavar="NAME|N", help="The column of a table that holds the seeds."
    ),
    click.Option(["--as-family"], is_flag=True, help="All the seeds of a file are one family."),
    click.Option(
        ["--input-format"],
        type=click.Choice(INPUT_FORMATS, case_sensitive=False),
        default="auto",
        metavar="LAYOUT",
        help=f"{', '.join(INPUT_FORMATS[1:])}.  [default: by the contents]",
    ),
]
_TOP = click.Option(
    ["--top"], type=values.POSITIVE, help="Keep only the best N, in constant memory."
)


@click.command(
    "rank",
    cls=Command,
    examples=[
        "gpuseed rank seeds.txt --top 10 -l 100 -p 0.8",
        "gpuseed rank table.csv --column pattern --model nt -o ranked.csv",
    ],
    arguments=[
        click.Argument(["files"], type=values.FILE, nargs=-1, required=True, metavar="FILE...")
    ],
    groups={
        "Common options": [_TOP, LENGTH, IDENTITY, OUTPUT, FORMAT],
        "Reading the files": _LISTS,
        **PROBLEM_GROUPS,
        "More columns": REAL_ALIGNMENTS,
        "Notation": [INPUT_NOTATION, NOTATION],
        "Estimates": ESTIMATE,
        "Engine": ENGINE,
    },
)
def command(**options: Any) -> None:
    """The seeds in the files, best first. - is standard input.

    A file holds a seed on each line, or is a table with a column of seeds. LAST's .seed files are
    read too, and the output of gpuseed, iedera, rasbhari, SpEED, ALeS and PerFSeeB.
    """
    problem = read_problem(options)
    check_files(options)
    seeds = read_seeds(
        options["files"],
        format=options["input_format"],
        notation=options["input_notation"],
        column=options["column"],
        as_family=options["as_family"],
    )
    with ProgressMeter("seeds") as meter:
        results = rank(
            seeds, problem, top=options["top"], progress=meter, **run_arguments(options, problem)
        )
    alphabet = results.problems[0].alphabet
    if isinstance(alphabet, ProteinAlphabet):
        for letter, groups in alphabet.groups.items():
            if letter not in problem.alphabet.seed_letters:
                note(f"the seed letter {letter} stands for --groups '{letter}={groups}'")
    note_unusable_seeds(options, results[:_SEEDS_CHECKED].seed, alphabet)
    write_results(results, options)
    meter.summarise(results.candidates, results.engine)
