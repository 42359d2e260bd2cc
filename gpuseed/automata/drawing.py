"""A seed's automaton in Graphviz's DOT language."""

from __future__ import annotations

import numpy as np

from gpuseed.automata.reference import HIT, START
from gpuseed.automata.sizes import CONSTRUCTIONS, construct, parse_with_table
from gpuseed.checks import check_choice
from gpuseed.errors import LimitError
from gpuseed.problem import Problem, check_problem
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.family import Family
from gpuseed.seeds.proteins import ProteinAlphabet
from gpuseed.threads import ThreadPool

MAX_DRAWN = 2000


def _dot_string(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _label(letters: list[str], alphabet: Alphabet) -> str:
    if isinstance(alphabet, ProteinAlphabet) and len(letters) > 4:
        return f"{','.join(letters[:3])} and {len(letters) - 3} more"
    return ",".join(letters)


def draw_automaton(
    seed: str | Family,
    problem: Problem | None = None,
    *,
    construction: str = "subset",
    max_states: int | None = None,
) -> str:
    """One of the automata that `automaton_sizes` counts, in Graphviz's DOT language."""
    check_choice(construction, "construction", CONSTRUCTIONS)
    problem = check_problem(problem)
    spelled, table = parse_with_table(seed, problem, max_states)
    with ThreadPool(1) as pool:
        next_state = pool.call(construct, spelled, table, construction)
    if len(next_state) > MAX_DRAWN:
        raise LimitError(
            f"the automaton has {len(next_state):,} states; at most {MAX_DRAWN:,} are drawn"
        )
    letters = list(problem.alphabet.letters)
    if table.picks is not None:
        letters += [f"{letter} skipped" for letter in letters]
    labels = np.array(letters)
    lines = [
        f"label={_dot_string(spelled)}",
        "rankdir=LR",
        "node [shape=circle]",
        "start [shape=point]",
        f'{HIT} [shape=doublecircle, label="hit"]',
        f"start -> {START}",
    ]
    for state, row in enumerate(next_state[:, table.classes]):
        for target in dict.fromkeys(row.tolist()):
            label = _dot_string(_label(labels[row == target].tolist(), problem.alphabet))
            lines.append(f"{state} -> {target} [label={label}]")
    return "digraph seed {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
