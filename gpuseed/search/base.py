"""What all exhaustive searches share.

A search's positions are cut into chunks. It works through each chunk alone, and joins what it
finds. The outcome is the same however the positions were cut, and wherever the chunks ran.
"""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from gpuseed.aligners.accepted import accepted_space, listed_seeds
from gpuseed.checks import check_int
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.evaluation.columns import tabulate_results
from gpuseed.evaluation.order import best_of
from gpuseed.evaluation.too_short import warn_of_space
from gpuseed.guarantees.tree import Branch, Tree
from gpuseed.jobs.shards import check_shard
from gpuseed.planning.plan import Plan
from gpuseed.planning.task import Task, canonical
from gpuseed.problem import longest_alignment, objective_flag
from gpuseed.results import Results, with_columns
from gpuseed.seeds.packed import PackedSeeds, mirrors
from gpuseed.seeds.ranges import ANY_SPAN, Span, Weight, all_spans
from gpuseed.seeds.rows import NO_SEEDS, SeedRows, concatenate
from gpuseed.seeds.space import Chunk, Space

_Search = TypeVar("_Search", bound="Search")


class TreeSearch(Protocol):
    """A search whose positions are branches of a tree, which split as they are searched."""

    @property
    def tree(self) -> Tree: ...
    def branches(self, start: int, stop: int) -> list[Branch]: ...
    def search_branches(
        self, engine: Engine, branches: list[Branch], longest: int, seconds: float
    ) -> tuple[SeedRows, list[Branch]]: ...


class Search(ABC):
    """One shard of a search. It is a small value that can be sent to a cluster's workers."""

    name: str  # Checkpoints and results record it.
    default_top: int | None = None
    largest_chunk = 1 << 40
    takes_any_objective = False  # Otherwise only those that rank by a probability.
    takes_estimates = True

    def __init__(
        self, plan: Plan, space: Space, top: int | None = None, shard: tuple[int, int] | None = None
    ) -> None:
        if not (plan.objective.ranks_by_probability or self.takes_any_objective):
            flag = objective_flag(plan.problem)
            raise InputError(f"{flag} orders the best or the lossless seeds, and no other goal")
        self.plan = plan
        self.objective = plan.objective
        self.space = space
        self.top = self.default_top if top is None else check_int(top, "top", 1, 10**7)
        self.shard = check_shard(shard)
        # If the aligner has few patterns, positions count those, and not the whole space.
        self.listed = listed_seeds(plan.problem.aligner, space)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.plan, self.space, self.top, self.shard)

    @classmethod
    def space_of(
        cls,
        plan: Plan,
        weight: Weight,
        span: Span,
        transitions: int,
        letters: Mapping[str, int] | None,
        symmetric: bool,
    ) -> Space:
        """The candidates that a caller's arguments stand for."""
        spans = cls.default_span(plan, weight) if span is None else span
        if span == ANY_SPAN:
            spans = all_spans(weight, longest_alignment(plan.problem))
        space = Space.of(plan.alphabet, weight, spans, transitions, letters, symmetric)
        space = replace(space, any_span=span == ANY_SPAN)
        spans_given = span not in (None, ANY_SPAN)
        return accepted_space(plan.problem.aligner, plan.common_rule, space, 1, spans_given)

    @classmethod
    def default_span(cls, plan: Plan, weight: Weight) -> Span:
        """The spans to search if none are given. None leaves the choice to `Space.of`."""
        return None

    def up_to(self: _Search, span: int) -> _Search:
        if span == self.space.span.high:
            return self
        return type(self)(self.plan, self.space.up_to(span), self.top, self.shard)

    def excludes(self, span: int, found: SeedRows) -> bool:
        """Whether it is proved that no seed of that span or a longer one can join those found."""
        return False

    def narrowed(self: _Search, found: SeedRows) -> _Search:
        """For `-s any`: this search without the spans that the seeds found so far exclude."""
        if not self.space.any_span:
            return self
        longer = range(self.space.span.low + 1, self.space.span.high + 1)
        hopeful = bisect_left(longer, True, key=lambda span: self.excludes(span, found))
        return self.up_to(self.space.span.low + hopeful)

    @property
    def enumerates(self) -> bool:
        """Whether its positions are the space's candidates."""
        return self.listed is None and self.as_tree is None

    @property
    def as_tree(self) -> TreeSearch | None:
        """The search itself, if it prunes a tree instead of trying each candidate."""
        return None

    def early_finds(self) -> SeedRows:
        """Good seeds to begin with, so that poor ones are ruled out from the start."""
        return NO_SEEDS

    @property
    def has_cascade(self) -> bool:
        """Whether most candidates may be dropped with no automaton."""
        return False

    @property
    def task(self) -> Task:
        return self.plan.task(self.space.letters)

    @property
    def suits_gpu(self) -> bool:
        return self.plan.is_plain and self.objective.ranks_by_probability

    @property
    def size(self) -> int:
        """The number of positions in all the shards."""
        return self.space.size if self.listed is None else len(self.listed)

    @property
    def positions(self) -> int:
        """The number of positions in this shard."""
        return self.chunk(0, 0).position_of(self.size)

    @property
    def candidates(self) -> int:
        """The number of seeds that this shard's positions stand for."""
        return self.positions

    def chunk(self, start: int, stop: int) -> Chunk:
        number, count = self.shard
        return Chunk(start, stop, number - 1, count)

    def seeds_in(self, chunk: Chunk) -> PackedSeeds:
        if self.listed is None:
            return self.space.seeds(chunk.indices())
        return self.listed[chunk.indices()]

    @property
    def mirrors_agree(self) -> bool:
        """Whether one seed stands for each mirror pair. A tool may have just one of the two."""
        return self.plan.mirrors_agree and self.listed is None

    def one_of_each_pair(self, chunk: Chunk) -> PackedSeeds:
        """The chunk's seeds, without those for which their mirror image stands."""
        seeds = self.seeds_in(chunk)
        return seeds[seeds <= mirrors(seeds)] if self.mirrors_agree else seeds

    def shortlist(self, engine: Engine, plan: Plan, chunk: Chunk, cutoff: Cutoff) -> PackedSeeds:
        """The chunk's seeds that may beat the cutoff. If mirrors agree, one of each pair."""
        if self.listed is not None:
            return self.seeds_in(chunk)
        if not plan.reads_shapes and plan.objective.ranks_by_probability:
            return engine.shortlist_chunk(self.space, chunk, plan.task(self.space.letters), cutoff)
        seeds = self.seeds_in(chunk)
        if plan.mirrors_agree:
            seeds = seeds[seeds <= mirrors(seeds)]
        return seeds[plan.objective.contenders(engine, plan, seeds, cutoff)]

    def settings(self) -> dict[str, Any]:
        """What results record of the search."""
        sampling = {} if self.plan.sampling is None else self.plan.sampling._asdict()
        space = self.space.document()
        return {"goal": self.name, **space, "top": self.top, "shard": self.shard, **sampling}

    def document(self) -> dict[str, Any]:
        """What a checkpoint records. It names no engine, thread count or limit."""
        from gpuseed.io.documents import problem_document

        return {"kind": "search", "problem": problem_document(self.plan.problem), **self.settings()}

    def hint(self, found: SeedRows) -> Any:
        """A summary of the seeds found so far, with which `search_chunk` can skip work."""
        return None

    @abstractmethod
    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Any) -> Any: ...

    @abstractmethod
    def join(self, parts: Sequence[Any]) -> Any:
        """The findings of consecutive chunks, as one."""

    def kept_seeds(self, found: SeedRows, part: Any) -> SeedRows:
        """The seeds for the next `hint`, after one more chunk's findings."""
        return found

    def threads(self, engine: Engine) -> int:
        return engine.workers

    def smallest_chunk(self, engine: Engine) -> int:
        return engine.smallest_chunk(self.plan.is_plain and self.listed is None)

    def chunk_limit(self, engine: Engine) -> int:
        if self.has_cascade:
            return engine.largest_cascade_chunk
        return min(engine.largest_chunk, self.largest_chunk)

    def search_range(self, engine: Engine, start: int, stop: int, hint: Any) -> Any:
        """Any number of positions, in chunks that suit the engine."""
        size = self.chunk_limit(engine)
        parts = []
        for first in range(start, stop, size):
            chunk = self.chunk(first, min(first + size, stop))
            parts.append(self.search_chunk(engine, chunk, hint))
        return self.join(parts)


class Selection(Search):
    """A search that keeps some of the seeds. Its findings are SeedRows."""

    @abstractmethod
    def select(self, found: SeedRows) -> SeedRows:
        """The seeds that are still worth keeping."""

    def join(self, parts: Sequence[SeedRows]) -> SeedRows:
        return parts[0] if len(parts) == 1 else self.select(concatenate(parts))

    def kept_seeds(self, found: SeedRows, part: SeedRows) -> SeedRows:
        return self.join([found, part])

    def score(self, engine: Engine, seeds: PackedSeeds) -> SeedRows:
        """The seeds with the values that `select` needs. A checkpoint holds only the seeds."""
        if not len(seeds):
            return NO_SEEDS
        return self.objective.scored(engine, self.plan, SeedRows(self.spelled(seeds)))

    def spelled(self, seeds: PackedSeeds) -> PackedSeeds:
        """The spelling that results show, where one seed stands for a mirror pair."""
        return canonical(seeds, self.plan.symmetry) if self.mirrors_agree else seeds

    def results(self, engine: Engine, found: SeedRows) -> Results:
        ranked = best_of(found, self.top)
        searched = self.narrowed(found)
        results = tabulate_results(self.plan, engine, ranked, searched.candidates, self.objective)
        if self.mirrors_agree:
            results = with_columns(results, mirror=mirrors(ranked.seeds))
        settings = self.settings()
        if self.space.any_span:
            low, high, _ = searched.space.span
            settings["spans_searched"] = (low, high)
            is_proved = self.excludes(high + 1, found) and high < self.plan.longest
            settings["spans_excluded"] = (high + 1, self.plan.longest) if is_proved else None
        return replace(results, _settings=settings)


def warn_of_long_spans(search: Search) -> None:
    if search.space.span.high > search.plan.longest:
        message = f"seeds longer than the alignment's {search.plan.longest} columns never hit"
        warnings.warn(message, GpuseedWarning, stacklevel=3)
    else:
        warn_of_space(search.space, search.plan)
