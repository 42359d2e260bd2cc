"""`gpuseed automaton`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.automata.drawing import draw_automaton
from gpuseed.automata.sizes import CONSTRUCTIONS, automaton_sizes
from gpuseed.io.text import whole_file
from gpuseed.models.model import Model
from gpuseed.problem import Problem

from ..command import Command
from ..options.output import FORMAT, OUTPUT, check_files, write_listing
from ..options.problem import ALPHABETS, read_alphabet
from ..options.rule import HIT_RULE, read_rule
from ..options.run import MAX_STATES_OPTION
from ..options.seeds import INPUT_NOTATION, SEED_ARGUMENTS, given_seeds

_DRAW = click.Option(
    ["--draw"], type=click.Choice(CONSTRUCTIONS), help="Print this automaton for Graphviz."
)


@click.command(
    "automaton",
    cls=Command,
    examples=[
        "gpuseed automaton patternhunter",
        "gpuseed automaton '#@_#' --draw subset | dot -Tsvg > seed.svg",
    ],
    arguments=[SEED_ARGUMENTS],
    groups={
        "Common options": [_DRAW, OUTPUT, FORMAT],
        "Seeds": [*ALPHABETS, INPUT_NOTATION, MAX_STATES_OPTION],
        "Hit rule": HIT_RULE,
    },
)
def command(**options: Any) -> None:
    """State counts of the Aho-Corasick, subset seed and minimal automata, with one final state."""
    check_files(options)
    construction = options["draw"]
    if construction and options["format"]:
        raise click.UsageError("--draw prints DOT, and takes no --format")
    arguments = read_alphabet(options)
    if "alphabet" in arguments:  # Any model will do.
        arguments["model"] = Model.bernoulli(probabilities={arguments["alphabet"].letters[0]: 1})
    problem = Problem(rule=read_rule(options), **arguments)
    seeds, _ = given_seeds(options, problem.alphabet)
    limit = options["max_states"]
    if construction is None:
        rows = [
            {"seed": seed, **automaton_sizes(seed, problem, max_states=limit)} for seed in seeds
        ]
        write_listing(rows, "automata", options["format"], options["output"])
        return
    drawings = [
        draw_automaton(seed, problem, construction=construction, max_states=limit) for seed in seeds
    ]
    with whole_file(options["output"] or "-") as stream:
        stream.write("".join(drawings).encode())
