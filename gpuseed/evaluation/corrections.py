"""The problems for which the writers of older checkpoints had wrong values.

A search under wrong values may have dropped the very seeds that are sought, so it starts again.
"""

from __future__ import annotations

from gpuseed.aligners.preset_rules import rule_for_seed
from gpuseed.planning.plan import Plan
from gpuseed.rules.table import Use
from gpuseed.seeds.space import Space

CORRECTED_IN = 4  # The version of the checkpoint format.


def _must_match_takes_a_mismatch(plan: Plan) -> bool:
    table = Plan(plan.problems, plan.max_states, plan.sampling).table((), use=Use.SAMPLES)
    alphabet = plan.alphabet
    fits = table.fit[table.must_match, table.classes[: len(alphabet.letters)]]
    taken = {letter for letter, fit in zip(alphabet.letters, fits, strict=True) if fit}
    return bool(table.matcher.sequences or taken - set(alphabet.matches))


def why_misranked(saved_version: int, plan: Plan, space: Space) -> str | None:
    """The reason, if that version had wrong values for some of these candidates."""
    if saved_version >= CORRECTED_IN:
        return None
    problem = plan.problem
    if problem.conservation and _must_match_takes_a_mismatch(plan):
        return "an earlier gpuseed counted a tolerated mismatch as conserved"
    if problem.aligner is not None and problem._follows_seed:
        for segment in space.iter_segments():
            rule = rule_for_seed(problem.aligner, problem.rule, int(segment.weight), segment.span)
            if rule != problem.rule:
                return f"an earlier gpuseed kept {problem.aligner}'s rule for its default seed"
    return None
