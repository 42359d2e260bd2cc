"""A seed's automaton under the three constructions that the paper compares."""

from __future__ import annotations

from itertools import accumulate
from operator import mul

import numpy as np

from gpuseed.aligners.seed_parser import Notation
from gpuseed.automata.batch import Int32s, limits_explained, seed_source
from gpuseed.errors import InputError, LimitError
from gpuseed.kernels.extension import native, require_kernels
from gpuseed.problem import MAX_LENGTH, Problem, check_problem, rule_for
from gpuseed.rules.hit_rule import conditions_of, needs_sampling
from gpuseed.rules.table import RuleTable, Use, check_max_states
from gpuseed.seeds.family import Family
from gpuseed.seeds.packed import pack_seeds
from gpuseed.threads import ThreadPool

CONSTRUCTIONS = ("aho_corasick", "subset", "minimal")


def parse_with_table(
    seed: str | Family, problem: Problem, max_states: int | None
) -> tuple[str, RuleTable]:
    require_kernels("the automaton constructions")
    limit = check_max_states(max_states)
    spelled = Notation(problem.alphabet).parse(seed)
    letters = set(spelled) - {","}
    if needs_sampling(problem.rule):
        raise InputError("minimizers have no automaton; they are sampled")
    table = RuleTable.of(
        conditions_of(rule_for(problem, spelled)),
        problem.alphabet,
        letters,
        MAX_LENGTH,
        limit,
        has_gaps=bool(problem.model.p_indel),
        span=min(map(len, spelled.split(","))),
        use=Use.SUPPORT,
    )
    return spelled, table


def _is_one_plain_seed(seed: str, table: RuleTable) -> bool:
    return table.is_plain and "," not in seed


def construct(seed: str, table: RuleTable, construction: str) -> Int32s:
    """next_state[state, letter]. "subset" is the paper's <X, t> where defined, or else ours."""
    if construction == "subset":
        accepts_matches = table.fit[list(seed.encode()), 0].all()
        construction = (
            "paper" if _is_one_plain_seed(seed, table) and accepts_matches else "compiled"
        )
    with limits_explained(table):
        return native.textbook(seed_source(pack_seeds([seed]), table), 0, construction)


def count_states(seed: str, table: RuleTable, construction: str) -> int:
    if construction == "aho_corasick" and _is_one_plain_seed(seed, table):
        # One state for each word that fits a proper prefix, and one final state.
        choices = np.count_nonzero(table.fit[list(seed[:-1].encode())], axis=1).tolist()
        return 1 + sum(accumulate(choices, mul, initial=1))
    return len(construct(seed, table, construction))


def automaton_sizes(
    seed: str | Family, problem: Problem | None = None, *, max_states: int | None = None
) -> dict[str, int | None]:
    """The states of the "aho_corasick", "subset" and "minimal" automata, with one final state.

    Only the problem's hit rule, alphabet and gaps matter.
    Aho-Corasick's is None if too large to count.
    """
    spelled, table = parse_with_table(seed, check_problem(problem), max_states)
    sizes: dict[str, int | None] = {}
    with ThreadPool(1) as pool:
        for construction in CONSTRUCTIONS:
            try:
                sizes[construction] = pool.call(count_states, spelled, table, construction)
            except LimitError:
                if construction != "aho_corasick":
                    raise
                sizes[construction] = None
    return sizes
