"""The best family that can be found within a budget."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gpuseed.checks import check_int
from gpuseed.evaluation.settings import RunSettings
from gpuseed.families.budget import Budget, BudgetedRun
from gpuseed.families.lossless.design import lossless_job
from gpuseed.families.lossy.constraints import (
    parse_members,
)
from gpuseed.families.lossy.design import lossy_job
from gpuseed.families.request import Job, Request
from gpuseed.io.documents import problem_document
from gpuseed.io.text import PathLike
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.kernels.extension import require_kernels
from gpuseed.problem import Problem, check_problem
from gpuseed.results import Results
from gpuseed.seeds.family import Seeds
from gpuseed.seeds.packed import MAX_MEMBERS
from gpuseed.seeds.ranges import Span, Weight
from gpuseed.threads import Progress


class DesignInterrupted(KeyboardInterrupt):
    """Ctrl-C during `design`. `results` holds the best families found until then."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def design(
    problem: Problem | None = None,
    *,
    weight: Weight | None = None,
    lossless: bool = False,
    seeds: int | None = None,
    span: Span = None,
    transitions: int = 0,
    letters: Mapping[str, int] | None = None,
    symmetric: bool = False,
    fixed: Seeds | None = None,
    start: Seeds | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    random_seed: int = 0,
    estimate: bool | int = False,
    checkpoint: PathLike | None = None,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Results:
    """The best family found within a budget: one row for each weight.

    `results.verdict` says what was proved.
    Ctrl-C raises `DesignInterrupted`, a KeyboardInterrupt that holds the best so far.

    Args:
        problem: What is asked of each family.
        weight: Of each member that is not fixed. With `lossless` it may be left out.
        lossless: Instead, the heaviest spaced seed or family found that hits every alignment of
            a target of `max_mismatches`. There is no row if none was found.
        seeds: The number of members, the fixed ones included.
        span: The spans allowed. By default the search chooses.
        fixed: Members that stay as they are.
        start: Members to start from.
        seconds: A budget in time: 30, unless `evaluations` is given.
        evaluations: A budget in families. With it alone, a `random_seed` always gives one result.

    The other arguments are those of `exhaustive_search` and `evaluate`.
    """
    require_kernels("design")
    random_seed = check_int(random_seed, "random_seed", 0, 2**62)
    settings = RunSettings(
        backend=backend,
        threads=threads,
        devices=devices,
        estimate=estimate,
        random_seed=random_seed,
        progress=progress,
    )
    plan = settings.plan([check_problem(problem)], max_states)
    kept = parse_members(fixed, plan.alphabet)
    given = tuple(member for member in parse_members(start, plan.alphabet) if member not in kept)
    if seeds is None:
        count = len(kept) + max(len(given), 1)
    else:
        count = check_int(seeds, "seeds", 1, MAX_MEMBERS)
    shape = (weight, span, transitions, letters, symmetric)
    request = Request(plan, settings, Budget.of(seconds, evaluations), count, kept, given, *shape)
    return _run(lossless_job(request) if lossless else lossy_job(request), request, checkpoint)


def _run(job: Job, request: Request, checkpoint: PathLike | None) -> Results:
    document = {"kind": "design", "problem": problem_document(request.plan.problem), **job.about}
    with (
        request.settings.advising(request.plan, job.takes_estimates),
        checkpoints.opened(checkpoint, lambda: document) as saved,
    ):
        saved.start_again(job.why_outdated(saved.version))
        run = BudgetedRun(job.searches, saved)
        try:
            run.run(request.settings.report)
        except KeyboardInterrupt:
            raise DesignInterrupted(job.results(run)) from None
        return job.results(run)
