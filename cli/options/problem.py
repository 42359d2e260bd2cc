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
from gpuseed.io.text import located
from gpuseed.models.target import Target
from gpuseed.problem import NAMED_ALPHABETS, WORST_CASES, Problem
from gpuseed.seeds.alphabet import DNA, Alphabet, is_iupac, iupac
from gpuseed.seeds.matrices import MATRIX_NAMES
from gpuseed.seeds.proteins import NAMED_GROUPS, ProteinAlphabet

from .. import values
from ..command import Options, as_usage, given
from .rule import ALIGNER, ALIGNER_LIST, HIT_RULE, HIT_RULE_LISTS, given_rule_options, read_rules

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
_MODEL = [
    click.Option(
        ["--p-transition"],
        type=values.PROBABILITY,
        help="Probability of a transition.  [default: half of the mismatches]",
    ),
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
_CONSERVATION = click.Option(
    ["--conservation"],
    is_flag=True,
    help="Add the chance that a column is under a # of some picked hit, and rank or draw by it.",
)
TARGET = [
    click.Option(
        ["--max-mismatches"],
        type=values.COUNT,
        metavar="K",
        help="At most K columns are not a match.",
    ),
    click.Option(["--min-score"], type=int, metavar="S", help="The total score is at least S."),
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
_WORST_CASE = click.Option(
    ["--worst-case"],
    type=click.Choice(WORST_CASES),
    help="With --max-mismatches: add the fewest hits and the least coverage in any such "
    "alignment, and rank by this one first.",
)
TARGET_TITLE = "Target (count only such alignments)"
PROBLEM_GROUPS = {
    "Model": [*_MODEL, _INDELS],
    "Hit rule": [ALIGNER, *HIT_RULE, _CONSERVATION],
    TARGET_TITLE: [*TARGET, _WORST_CASE],
}
PROBLEM_LIST_GROUPS = {
    **PROBLEM_GROUPS,
    "Model": [*_MODEL, _INDEL_LIST],
    "Hit rule": [ALIGNER_LIST, *HIT_RULE_LISTS, _CONSERVATION],
}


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
    return [
        {"identity": identity, "p_transition": options["p_transition"], "p_indel": p_indel}
        for p_indel, identity in product(indels, _as_list(options["identity"]))
    ]


def _read_target(options: Options) -> Target:
    with as_usage():
        target = Target(**given(options, "max_mismatches", "min_score", "homogeneous", "scores"))
    if options["target"] is None:
        return target
    from gpuseed.io.model_files import load_automaton

    automaton = load_automaton(options["target"])
    with located(options["target"]):
        return replace(target, automaton=automaton)


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_count(options: Options) -> None:
    lists = [options[name] for name in ("identity", "length", "p_indel")]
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
    common |= {"target": _read_target(options), "conservation": options["conservation"]}
    common["worst_case"] = options.get("worst_case")
    choices = product(read_rules(options), models, _as_list(options["length"]))
    has_files = given(options, "model", "target")  # If those disagree, the data are at fault.
    with nullcontext() if has_files else as_usage():
        problems = [
            Problem(length=length, rule=rule, aligner=aligner, **model, **common)
            for (aligner, rule), model, length in choices
        ]
    with as_usage():
        Notation(problems[0].alphabet, options["notation"])  # So that a wrong one shows early.
    return problems


def read_problem(options: Options) -> Problem:
    if len(options["aligner"]) > 1:
        raise click.UsageError("--aligner may repeat only in eval and plot")
    (problem,) = read_problems(options)
    return problem
