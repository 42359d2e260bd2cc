"""The options that describe alignments, and the problems that they make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from typing import Any

import click

from gpuseed.aligners.seed_parser import Notation
from gpuseed.aligners.tools.last import ry_family
from gpuseed.arguments import NAMED_ALPHABETS
from gpuseed.io.text import located
from gpuseed.models.model import DEFAULT_IDENTITY
from gpuseed.models.target import Target
from gpuseed.problem import DEFAULT_LENGTH, NO_OBJECTIVE, Problem, objective_type, with_length
from gpuseed.rules.options import flag_of
from gpuseed.seeds.alphabet import DNA, Alphabet, is_iupac, iupac
from gpuseed.seeds.matrices import MATRIX_NAMES
from gpuseed.seeds.proteins import NAMED_GROUPS, ProteinAlphabet

from .. import values
from ..command import Options, as_usage, given
from ..terminal import note
from .rule import (
    ALIGNER,
    ALIGNER_LIST,
    HIT_RULE,
    HIT_RULE_LISTS,
    given_rule_options,
    note_rules,
    read_rules,
)

LENGTH = click.Option(
    ["-l", "--length"], type=values.POSITIVE, help="Alignment length.  [default: 64]"
)
LENGTH_LIST = click.Option(
    ["-l", "--length"],
    type=values.LENGTHS,
    help="Alignment length. Takes lists (A,B) and ranges (MIN-MAX, MIN:MAX:STEP).  [default: 64]",
)
IDENTITY = click.Option(
    ["-p", "--identity"], type=values.PROBABILITY, help="Probability of a match.  [default: 0.7]"
)
IDENTITY_LIST = click.Option(
    ["-p", "--identity"],
    type=values.PROBABILITIES,
    help="Probability of a match. Takes lists (A,B) and ranges (MIN:MAX:STEP).  [default: 0.7]",
)
ALPHABETS = [
    click.Option(
        ["--alphabet"],
        metavar="NAME|FILE",
        shell_complete=values.names_or_files(*NAMED_ALPHABETS),
        help="dna, iupac, protein, or an alphabet file.  [default: dna, or what options imply]",
    ),
    click.Option(
        ["--groups"],
        metavar="[L=]NAME|GROUPS",
        multiple=True,
        help=f'The residues that # takes as alike: {", ".join(NAMED_GROUPS)}, or "A KR EDNQ ...". '
        "With L=, those of another seed letter. Repeatable.",
    ),
    click.Option(
        ["--matrix"],
        metavar="NAME|FILE",
        shell_complete=values.names_or_files(*MATRIX_NAMES),
        help="For proteins: blosum30 to blosum100, pam30, pam70, vtml80, or a file in NCBI's or "
        "MMseqs2's layout.  [default: blosum62]",
    ),
]
_TRANSITION_HELP = "Probability of a transition.{}  [default: half of the mismatches]"
_TRANSITION = click.Option(
    ["--p-transition"], type=values.PROBABILITY, help=_TRANSITION_HELP.format("")
)
_TRANSITION_LIST = click.Option(
    ["--p-transition"], type=values.PROBABILITIES, help=_TRANSITION_HELP.format(" Takes lists.")
)
_MODEL = [
    click.Option(
        ["--model"],
        metavar="NAME|FILE",
        shell_complete=values.names_or_files("dt1", "dt2", "nt"),
        help="In place of -p: dt1, dt2, nt, a model file, or iedera's -fF file.",
    ),
    *ALPHABETS,
]
_INDEL_HELP = "Probability that a column is a gap, which no seed letter accepts."
_INDELS = click.Option(["--p-indel"], type=values.PROBABILITY, help=_INDEL_HELP)
_INDEL_LIST = click.Option(
    ["--p-indel"], type=values.PROBABILITIES, help=f"{_INDEL_HELP} Takes lists."
)


def _target_bounds(with_lists: bool) -> list[click.Option]:
    lists = " Takes lists." if with_lists else ""
    return [
        click.Option(
            ["--max-mismatches"],
            type=values.COUNTS if with_lists else values.COUNT,
            metavar="K",
            help=f"At most K columns are not a match.{lists}",
        ),
        click.Option(
            ["--min-score"],
            type=values.SCORES if with_lists else int,
            metavar="S",
            help=f"The total score is at least S.{lists}",
        ),
    ]


_TARGET = [
    click.Option(
        ["--homogeneous"],
        is_flag=True,
        help="The score is positive, and each prefix scores from 0 to the total.",
    ),
    click.Option(
        ["--scores"],
        type=values.INTEGERS,
        metavar="M,H,V",
        help="Of a match, a transition and a transversion.  [default: 1,-1,-1, or the matrix]",
    ),
    click.Option(
        ["--target"], type=values.FILE, metavar="FILE", help="An acyclic automaton accepts it."
    ),
]


def _objective_option(name: str) -> click.Option:
    kind = objective_type(name)
    if kind.choices:
        return click.Option([flag_of(name)], type=click.Choice(kind.choices), help=kind.help)
    return click.Option([flag_of(name)], is_flag=True, help=kind.help)


OBJECTIVE_TITLE = "Objective (in place of sensitivity)"
_OBJECTIVES = [_objective_option(name) for name in NO_OBJECTIVE]
DRAWN_OBJECTIVES = [
    _objective_option(one) for one in NO_OBJECTIVE if objective_type(one).drawn_column
]
_TARGET_LISTS = [*_target_bounds(with_lists=True), *_TARGET]
_TARGET_TITLE = "Target (count only such alignments)"
PROBLEM_GROUPS = {
    "Model": [_TRANSITION, *_MODEL, _INDELS],
    "Hit rule": [ALIGNER, *HIT_RULE],
    _TARGET_TITLE: [*_target_bounds(with_lists=False), *_TARGET],
    OBJECTIVE_TITLE: _OBJECTIVES,
}
PROBLEM_LIST_GROUPS = {
    "Model": [_TRANSITION_LIST, *_MODEL, _INDEL_LIST],
    "Hit rule": [ALIGNER_LIST, *HIT_RULE_LISTS],
    _TARGET_TITLE: _TARGET_LISTS,
    OBJECTIVE_TITLE: _OBJECTIVES,
}


_LISTS = ("identity", "length", "p_transition", "p_indel", "max_mismatches", "min_score")


def _read_groups(texts: Sequence[str]) -> dict[str, str]:
    groups: dict[str, str] = {}
    for text in texts:
        letter, own = (text[0], text[2:]) if text[1:2] == "=" else ("#", text)
        if letter in groups:
            raise click.UsageError(
                f"--groups is given twice for {letter}; name a letter, as @={own}"
            )
        groups[letter] = own
    return groups


def read_alphabet(options: Options) -> Options:
    """The arguments of `Problem` that make its alphabet."""
    arguments: Options = {}
    members = ",".join(options.get("seed_arguments", ())).split(",")
    if options["alphabet"] is not None:
        from gpuseed.io.model_files import load_alphabet

        arguments["alphabet"] = load_alphabet(options["alphabet"])
    elif any(map(ry_family, members)):
        arguments["alphabet"] = iupac()
    if options["groups"]:
        arguments["groups"] = _read_groups(options["groups"])
    if options["matrix"] is not None:
        from gpuseed.io.matrix_files import load_matrix

        arguments["matrix"] = load_matrix(options["matrix"])
    return arguments


def _read_models(options: Options, alphabet: Alphabet) -> list[Options]:
    """The arguments of `Problem` that make its model, for each value of the lists."""
    indels = _as_list(options["p_indel"])
    if options["model"] is not None:
        from gpuseed.io.model_files import load_model

        if given(options, "identity", "p_transition"):
            raise click.UsageError("--model replaces -p and --p-transition; give one or the other")
        model = load_model(options["model"], alphabet)
        with as_usage():
            return [{"model": model if p is None else model.with_indels(p)} for p in indels]
    if alphabet != DNA and not is_iupac(alphabet) and not isinstance(alphabet, ProteinAlphabet):
        raise click.UsageError(f"the {alphabet.name} alphabet needs a --model")
    choices = product(indels, _as_list(options["p_transition"]), _as_list(options["identity"]))
    return [
        {"identity": identity, "p_transition": p_transition, "p_indel": p_indel}
        for p_indel, p_transition, identity in choices
    ]


def _read_targets(options: Options) -> list[Target]:
    bounds = product(_as_list(options["max_mismatches"]), _as_list(options["min_score"]))
    common = given(options, "homogeneous", "scores")
    with as_usage():
        targets = [Target(most, least, **common) for most, least in bounds]
    if options["target"] is None:
        return targets
    from gpuseed.io.model_files import load_automaton

    automaton = load_automaton(options["target"])
    with located(options["target"]):
        return [replace(target, automaton=automaton) for target in targets]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_count(options: Options) -> None:
    lists = [options[name] for name in _LISTS]
    lists += [list(options["aligner"]) or None, *given_rule_options(options).values()]
    count = math.prod(len(_as_list(one)) for one in lists)
    if count > values.MAX_VALUES:
        raise click.UsageError(
            f"{count:,} combinations of identity, length and other lists are over the limit of "
            f"{values.MAX_VALUES:,}"
        )


def read_problems(options: Options) -> list[Problem]:
    """One for each aligner, and each value of the options that are lists."""
    _check_count(options)
    common = read_alphabet(options)
    models = _read_models(options, common.get("alphabet", DNA))
    common |= {name: options[name] for name in NO_OBJECTIVE if options.get(name)}
    aligners = options["aligner"] or [None]
    choices = product(aligners, read_rules(options), _read_targets(options), models)
    length, *more_lengths = _as_list(options["length"])
    has_files = given(options, "model", "target")  # If those disagree, the data are at fault.
    problems = []
    with nullcontext() if has_files else as_usage():
        for aligner, rule, target, model in choices:
            problem = Problem(
                length=length, rule=rule, target=target, aligner=aligner, **model, **common
            )
            problems += [problem, *(with_length(problem, other) for other in more_lengths)]
    with as_usage():
        Notation(problems[0].alphabet, options["notation"])  # So that a wrong one shows early.
    note_rules(problem.rule for problem in problems[:: 1 + len(more_lengths)])
    _note_the_defaults(options)
    return problems


def _note_the_defaults(options: Options) -> None:
    """Say when the default length or identity is used, since few real reads are like that."""
    if not options["aligner"] and not given(options, "minimizer", "scaled", "syncmer", "sequences"):
        return
    defaults = []
    if not given(options, "identity", "model"):
        defaults.append(f"the identity -p is {DEFAULT_IDENTITY}")
    if not given(options, "length", "target"):
        defaults.append(f"the length -l is {DEFAULT_LENGTH}")
    if defaults:
        note(f"{' and '.join(defaults)} by default; give what your own matches have")


def read_problem(options: Options) -> Problem:
    if len(options["aligner"]) > 1:
        raise click.UsageError("--aligner may repeat only in eval and plot")
    (problem,) = read_problems(options)
    return problem
