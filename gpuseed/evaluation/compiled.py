"""Seeds whose automata are built once, and then evaluated under many models."""

from __future__ import annotations

from gpuseed.aligners.seed_parser import Notation
from gpuseed.automata.batch import compile_batches
from gpuseed.display import changed_fields
from gpuseed.errors import InputError
from gpuseed.evaluation.scoring import AutomatonGroup
from gpuseed.planning.plan import Plan
from gpuseed.problem import MAX_LENGTH, Problem, check_problem
from gpuseed.rules.hit_rule import needs_sampling
from gpuseed.seeds.family import Seeds, as_list
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.threads import ThreadPool


class CompiledSeeds:
    """Automata from `compile_seeds`, which `evaluate` takes with any model, length or target."""

    def __init__(
        self, seeds: PackedSeeds, problem: Problem, groups: list[AutomatonGroup] | None
    ) -> None:
        self._seeds = seeds
        self._problem = problem
        self._groups = groups

    def __len__(self) -> int:
        return len(self._seeds)

    def _groups_for(self, plan: Plan) -> list[AutomatonGroup] | None:
        """None if they must be built again, or not at all."""
        has_same_rule = changed_fields(self._problem.rule) == changed_fields(plan.problem.rule)
        if not has_same_rule or self._problem.alphabet != plan.alphabet:
            raise InputError("these seeds were compiled for another hit rule or alphabet")
        if plan.reads_shapes or plan.has_gaps != bool(self._problem.model.p_indel):
            return None
        return self._groups


def _build(seeds: PackedSeeds, plan: Plan) -> list[AutomatonGroup] | None:
    if plan.reads_shapes or needs_sampling(plan.problem.rule):
        return None
    groups = []
    for rows, letters in plan.letter_groups(seeds):
        table = plan.table(letters)
        for part, batch in compile_batches(seeds[rows], table):
            groups.append(AutomatonGroup(rows[part], letters, batch))
    return groups


def compile_seeds(
    seeds: Seeds, problem: Problem | None = None, *, max_states: int | None = None
) -> CompiledSeeds:
    """Build the seeds' automata once, for the hit rule and alphabet of `problem`."""
    plan = Plan([check_problem(problem)], max_states)
    plan.longest = MAX_LENGTH  # The automata must serve any length.
    packed = Notation(plan.alphabet).parse_all(as_list(seeds))
    with ThreadPool(1) as pool:
        return CompiledSeeds(packed, plan.problem, pool.call(_build, packed, plan))
