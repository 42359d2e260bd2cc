"""The options that commands share, and the library arguments that they become."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import click

import gpuseed
from gpuseed.aligners.catalogue import NOTATIONS, is_name, seed_named
from gpuseed.aligners.notation import Notation
from gpuseed.aligners.tools.last import ry_family
from gpuseed.engines.choice import BACKENDS
from gpuseed.seeds.alphabet import DNA, iupac

from . import values
from .terminal import note

Options = dict[str, Any]
F = TypeVar("F", bound=Callable[..., Any])
option = click.option
NOTATION = click.Choice(list(NOTATIONS), case_sensitive=False)


def group(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def pick(options: Options, names: str) -> Options:
    """Those of the named options that were given."""
    return {name: options[name] for name in names.split() if options.get(name) is not None}


aligner_rule = group(
    option(
        "--hits",
        type=values.POSITIVE,
        help="Require this many hits, which may overlap.  [default: 1]",
    ),
    option(
        "--step", type=values.POSITIVE, help="A hit must start at column 0, N, 2N...  [default: 1]"
    ),
    option(
        "--tolerate-transitions",
        type=values.COUNT,
        help="In one hit, this many # may stand on a transition.",
    ),
)
hit_rule = group(
    option(
        "--alphabet", metavar="NAME|FILE", help="dna, iupac, or an alphabet file.  [default: dna]"
    ),
    aligner_rule,
    option(
        "--coverage", type=values.COUNT, help="Require this many matches under a # of some hit."
    ),
    option(
        "--letter-scores",
        type=values.LETTER_SCORES,
        multiple=True,
        help="For vector seeds: a seed letter's score on each alignment letter. Repeatable.",
    ),
    option(
        "--threshold",
        type=int,
        metavar="S",
        help="For vector seeds: the score that a hit must reach.",
    ),
)


def problem(lists: bool = False) -> Callable[[F], F]:
    several = " Takes lists (A,B) and ranges (FROM:TO:STEP)." if lists else ""
    return group(
        option(
            "-l",
            "--length",
            type=values.LENGTHS if lists else values.POSITIVE,
            help=f"Alignment length.{several}  [default: 64]",
        ),
        option(
            "-p",
            "--identity",
            type=values.PROBABILITIES if lists else values.PROBABILITY,
            help=f"Probability of a match.{several}  [default: 0.7]",
        ),
        option(
            "--p-transition",
            type=values.PROBABILITY,
            help="Probability of a transition.  [default: (1 - p) / 2]",
        ),
        option(
            "--model", metavar="NAME|FILE", help="dt1, dt2, nt, a model file, or iedera's -fF file."
        ),
        hit_rule,
        option(
            "--max-mismatches",
            type=values.COUNT,
            help="Target: at most this many columns are not a match.",
        ),
        option(
            "--min-score", type=int, metavar="S", help="Target: the total score is at least this."
        ),
        option(
            "--homogeneous",
            is_flag=True,
            help="Target: the score is positive, and each prefix scores from 0 to the total.",
        ),
        option(
            "--scores",
            type=values.INTEGERS,
            metavar="M,H,V",
            help="Of a match, a transition and a transversion.  [default: 1,-1,-1]",
        ),
        option("--target", metavar="FILE", help="Target: an acyclic automaton."),
    )


max_states = option(
    "--max-states", type=values.POSITIVE, help="Refuse larger automata.  [default: 8000000]"
)
threads = option("--threads", type=values.POSITIVE, help="[default: the usable cores]")
engine = group(
    option(
        "--backend",
        type=click.Choice(BACKENDS),
        default="auto",
        help="auto picks the fastest engine for the job.",
    ),
    threads,
    option("--devices", type=values.INTEGERS, help="The GPUs to use.  [default: all]"),
    max_states,
)
candidates = group(
    option(
        "-w", "--weight", type=values.WEIGHTS, required=True, help="A # weighs 1, and an @ 0.5."
    ),
    option("-s", "--span", type=values.SPANS, help="The spans to consider."),
    option("--transitions", type=values.COUNT, help="How many @ each seed has.  [default: 0]"),
    option(
        "--letters",
        type=values.LETTER_COUNT,
        multiple=True,
        help="How many of another seed letter. Repeatable.",
    ),
    option("--symmetric", is_flag=True, help="Only palindromes."),
)
estimate = group(
    option(
        "--estimate",
        is_flag=True,
        help="Sample alignments, for seeds too large to evaluate exactly.",
    ),
    option(
        "--samples", type=values.POSITIVE, help="How many alignments to sample.  [default: 1000000]"
    ),
    option("--random-seed", type=values.COUNT, help="[default: 0]"),
)
species = option(
    "--species", type=values.SPECIES, help="The two rows to use from a multiple alignment."
)
alignments = group(
    option(
        "--alignments",
        metavar="FILE",
        multiple=True,
        help="Add the hit rate observed on these real alignments. Repeatable.",
    ),
    species,
)
checkpoint = option(
    "--checkpoint", metavar="DIR", help="Save progress here. The same command again resumes."
)
input_notation = option(
    "--input-notation",
    type=NOTATION,
    metavar="TOOL",
    help=f"How the given seeds are spelled: {', '.join(NOTATIONS)}.",
)
seed_arguments = group(click.argument("seeds", nargs=-1, metavar="SEED..."), input_notation)


def table(*more_formats: str) -> Callable[[F], F]:
    formats = click.Choice(["table", "tsv", "csv", "json", *more_formats], case_sensitive=False)
    return group(
        option(
            "--format",
            type=formats,
            help="[default: by the file's suffix; a table on a terminal; else tsv]",
        ),
        option("-o", "--output", metavar="FILE", help="Write here, whole or not at all."),
    )


notation = option(
    "--notation", type=NOTATION, metavar="TOOL", help="Spell the output's seeds as this tool does."
)
output = group(notation, table())


@contextmanager
def as_usage() -> Iterator[None]:
    """Values that contradict each other are bad usage, not bad data."""
    try:
        yield
    except gpuseed.InputError as error:
        raise click.UsageError(str(error)) from None


def _names_need_iupac(options: Options) -> bool:
    seeds = options.get("seeds")
    return isinstance(seeds, tuple) and any(map(ry_family, ",".join(seeds).split(",")))


def rule_and_alphabet(options: Options) -> Options:
    if options["alphabet"] is not None:
        alphabet = gpuseed.load_alphabet(options["alphabet"])
    else:
        alphabet = iupac() if _names_need_iupac(options) else DNA
    with as_usage():
        rule = pick(options, "hits coverage step tolerate_transitions threshold")
        return {
            "alphabet": alphabet,
            "rule": gpuseed.HitRule(**rule, letter_scores=dict(options["letter_scores"]) or None),
        }


def problems(options: Options) -> list[gpuseed.Problem]:
    """One for each identity and length."""
    shared = rule_and_alphabet(options)
    identities, lengths = (
        v if isinstance(v, list) else [v] for v in (options["identity"], options["length"])
    )
    if len(identities) * len(lengths) > values.MAX_VALUES:
        raise click.UsageError(
            f"{len(identities) * len(lengths):,} pairs of identity and length are over the limit "
            f"of {values.MAX_VALUES:,}"
        )
    if options["model"] is None and shared["alphabet"] not in (DNA, iupac()):
        raise click.UsageError(f"the {shared['alphabet'].name} alphabet needs a --model")
    if options["model"] is not None and pick(options, "identity p_transition"):
        raise click.UsageError("--model replaces -p and --p-transition; give one or the other")
    model = (
        None
        if options["model"] is None
        else gpuseed.load_model(options["model"], shared["alphabet"])
    )
    automaton = None if options["target"] is None else gpuseed.load_automaton(options["target"])
    with as_usage():
        Notation(shared["alphabet"], options.get("notation"))
        models = [model or gpuseed.Model.bernoulli(p, options["p_transition"]) for p in identities]
    try:
        target = gpuseed.Target(
            **pick(options, "max_mismatches min_score homogeneous scores"), automaton=automaton
        )
    except gpuseed.InputError as error:
        raise (
            gpuseed.InputError(f"{options['target']}: {error}")
            if automaton
            else click.UsageError(str(error))
        ) from None
    return [
        gpuseed.Problem(model=m, length=n, target=target, **shared) for m in models for n in lengths
    ]


def engine_arguments(options: Options) -> Options:
    if options.get("samples") and not options["estimate"]:
        raise click.UsageError("--samples needs --estimate")
    sampling = {"estimate": options["samples"] or True} if options.get("estimate") else {}
    return {**pick(options, "backend threads devices max_states random_seed"), **sampling}


def candidate_arguments(options: Options) -> Options:
    if options["notation"] and options["transitions"]:
        with as_usage():
            Notation(name=options["notation"]).write("@")
    return {
        **pick(options, "weight span transitions symmetric"),
        "letters": dict(options["letters"]),
    }


def given_seeds(options: Options, alphabet: gpuseed.Alphabet) -> tuple[list[str], list[str]]:
    """The seeds of the command line, and their names where they were given by name."""
    if not options["seeds"]:
        raise click.UsageError(
            "no seed arrived. A shell drops an unquoted ###_# as a comment: write '###_#' or 11101."
        )
    if os.path.isfile(first := options["seeds"][0]) and "." in first:  # noqa: PTH113
        raise click.UsageError(f"{first} is a file, not a seed; `gpuseed rank` reads files")
    seeds = [Notation(alphabet, options["input_notation"]).parse(seed) for seed in options["seeds"]]
    names = [
        given.lower() if is_name(given) and given != seed else ""
        for given, seed in zip(options["seeds"], seeds, strict=True)
    ]
    for entry in dict.fromkeys(filter(None, map(seed_named, names))):
        if entry.hit_rule != "one hit" and not pick(options, "hits tolerate_transitions"):
            remedy = f"; add {entry.options}" if entry.options else ""
            note(f"{entry.name} is the pattern alone. The tool's rule: {entry.hit_rule}{remedy}")
    return seeds, names
