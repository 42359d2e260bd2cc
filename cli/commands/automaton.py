from __future__ import annotations

from typing import Any

import click

import gpuseed
from gpuseed.automata.sizes import CONSTRUCTIONS
from gpuseed.io.text import whole_file

from .. import options as shared
from ..output import check_files, emit_listing


@click.command("automaton", short_help="The sizes of a seed's automata, or a drawing.")
@shared.seed_arguments
@click.option("--draw", type=click.Choice(CONSTRUCTIONS), help="Print this automaton for Graphviz.")
@shared.hit_rule
@shared.max_states
@shared.table()
def command(**options: Any) -> None:
    """State counts of the Aho-Corasick, subset seed and minimal automata, with one final state.

    \b
      gpuseed automaton '#@_#' --draw subset | dot -Tsvg > seed.svg
    """
    check_files(options)
    if options["draw"] and options["format"]:
        raise click.UsageError("--draw prints DOT, and takes no --format")
    shape = shared.rule_and_alphabet(options)
    letters = shape["alphabet"].letters
    problem = gpuseed.Problem(model=gpuseed.Model.bernoulli(probabilities={letters[0]: 1}), **shape)
    seeds, _ = shared.given_seeds(options, problem.alphabet)
    limit = options["max_states"]
    if options["draw"] is None:
        rows = [
            {"seed": seed, **gpuseed.automaton_sizes(seed, problem, max_states=limit)}
            for seed in seeds
        ]
        emit_listing(rows, "automata", options)
        return
    drawings = [
        gpuseed.draw_automaton(seed, problem, construction=options["draw"], max_states=limit)
        for seed in seeds
    ]
    with whole_file(options["output"] or "-") as stream:
        stream.write("".join(drawings).encode())
