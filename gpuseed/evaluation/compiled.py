"""Seeds whose automata are built once, and then evaluated under many models."""

from __future__ import annotations

from gpuseed.aligners.seed_parser import Notation
from gpuseed.automata.batch import compile_batches
from gpuseed.engines.task import Plan
from gpuseed.evaluation.scoring import AutomatonGroup
from gpuseed.problem import MAX_LENGTH, Problem, check_problem
from gpuseed.seeds.family import Seeds, as_list
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.threads import ThreadPool


class CompiledSeeds:
    """Automata from `compile_seeds`, which `evaluate` takes with any model, length or target."""

    def __init__(self, seeds: PackedSeeds, problem: Problem, groups: list[AutomatonGroup]) -> None:
        self._seeds = seeds
        self._problem = problem
        self._groups = groups

    def __len__(self) -> int:
        return len(self._seeds)


def _build(seeds: PackedSeeds, plan: Plan) -> list[AutomatonGroup]:
    groups = []
    for rows, letters in plan.letter_groups(seeds):
        table = plan.table(letters, MAX_LENGTH)
        for part, batch in compile_batches(seeds[rows], table):
            groups.append(AutomatonGroup(rows[part], letters, batch))
    return groups


def compile_seeds(
    seeds: Seeds, problem: Problem | None = None, *, max_states: int | None = None
) -> CompiledSeeds:
    """Build the seeds' automata once, for the hit rule and alphabet of `problem`."""
    plan = Plan([check_problem(problem)], max_states)
    packed = Notation(plan.alphabet).parse_all(as_list(seeds))
    with ThreadPool(1) as pool:
        return CompiledSeeds(packed, plan.problem, pool.call(_build, packed, plan))
