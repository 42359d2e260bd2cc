"""A seed's automaton under the three constructions that the paper compares."""

from __future__ import annotations

from contextlib import suppress
from itertools import accumulate
from operator import mul

import numpy as np

from gpuseed import kernels
from gpuseed.automata.batch import Table, limits_explained, seed_source
from gpuseed.automata.reference import HIT, START
from gpuseed.automata.rule import RuleTable
from gpuseed.checks import shown
from gpuseed.engines.task import Plan
from gpuseed.errors import InputError, LimitError
from gpuseed.problem import MAX_LENGTH, Problem, checked
from gpuseed.seeds.notation import Family, Speller
from gpuseed.seeds.spellings import spellings_of
from gpuseed.workers import Threads

CONSTRUCTIONS = ("aho_corasick", "subset", "minimal")
MAX_DRAWN = 2000


def _prepared(
    seed: str | Family, problem: Problem | None, max_states: int | None
) -> tuple[str, RuleTable]:
    kernels.require("the automaton constructions")
    plan = Plan([checked(problem)], max_states)
    spelled = Speller(plan.alphabet).parse(seed)
    return spelled, plan.table(set(spelled) - {","}, MAX_LENGTH)


def build(seed: str, table: RuleTable, construction: str) -> Table:
    """ "subset" is the paper's literal <X, t> automaton where it is defined, and otherwise ours."""
    literal = table.is_plain and "," not in seed and table.fit[list(seed.encode()), 0].all()
    kinds = {"aho_corasick": "aho-corasick", "subset": "paper" if literal else "compiled"}
    with limits_explained(table):
        source = seed_source(spellings_of([seed]), table)
        return kernels.native.textbook(source, 0, kinds.get(construction, construction))


def size(seed: str, table: RuleTable, construction: str) -> int:
    if construction == "aho_corasick" and table.is_plain and "," not in seed:
        # One state for each word that fits a proper prefix, and one final state.
        choices = np.count_nonzero(table.fit[list(seed[:-1].encode())], axis=1).tolist()
        return 1 + sum(accumulate(choices, mul, initial=1))
    return len(build(seed, table, construction))


def automaton_sizes(
    seed: str | Family, problem: Problem | None = None, *, max_states: int | None = None
) -> dict[str, int | None]:
    """The states of the "aho_corasick", "subset" and "minimal" automata, with one final state.

    Only the problem's hit rule and alphabet matter. Aho-Corasick's is None if too large to count.
    """
    spelled, table = _prepared(seed, problem, max_states)
    sizes: dict[str, int | None] = dict.fromkeys(CONSTRUCTIONS)
    with Threads(1) as pool:
        for name in CONSTRUCTIONS:
            with suppress(*[LimitError] * (name == "aho_corasick")):
                sizes[name] = pool.call(size, spelled, table, name)
    return sizes


def draw_automaton(
    seed: str | Family,
    problem: Problem | None = None,
    *,
    construction: str = "subset",
    max_states: int | None = None,
) -> str:
    """One of those automata in Graphviz's DOT language."""
    if construction not in CONSTRUCTIONS:
        raise InputError(
            f"unknown construction {shown(construction)}; choose from {', '.join(CONSTRUCTIONS)}"
        )
    spelled, table = _prepared(seed, problem, max_states)
    with Threads(1) as pool:
        edges = pool.call(build, spelled, table, construction)[:, table.classes]
    if len(edges) > MAX_DRAWN:
        raise LimitError(
            f"the automaton has {len(edges):,} states; at most {MAX_DRAWN:,} are drawn"
        )

    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    letters = np.array(checked(problem).alphabet.letters)
    lines = [f"label={quoted(spelled)}", "rankdir=LR", "node [shape=circle]", "start [shape=point]"]
    lines += [f'{HIT} [shape=doublecircle, label="hit"]', f"start -> {START}"]
    for state, row in enumerate(edges):
        for target in dict.fromkeys(row.tolist()):
            lines.append(f"{state} -> {target} [label={quoted(','.join(letters[row == target]))}]")
    return "digraph seed {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
