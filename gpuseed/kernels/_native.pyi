from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

class TooLarge(Exception):
    """The message is the limit (such as "states" or "cells"), then the seed if there is one."""

class Interrupted(Exception): ...

class Stop:
    def watch(self) -> None:
        """Make the calling thread's kernels raise Interrupted once this is set."""
    def set(self) -> None: ...

class Rule: ...
class Chain: ...
class Space: ...
class Source: ...
class CompilingSource(Source): ...
class SeedSource(CompilingSource): ...

def make_rule(
    fit: _Array,
    gain: _Array,
    tolerance: int,
    threshold: int,
    coverage: int,
    has_one_match: bool,
    must_match: int,
    matches: _Array,
    picked: _Array,
    gaps: _Array,
    open_starts: _Array,
    tracker_table: Callable[[list[int]], _Array],
    one_hit_is_enough: bool,
    plain: bool,
    longest: int,
    max_states: int,
) -> Rule: ...
def make_chain(
    letters: int,
    columns: _Array,
    layers: _Array,
    row_edges: _Array,
    edge_tap: _Array,
    taps: _Array,
    edge_weight: _Array,
    memoryless: _Array,
    steps: _Array,
    factors: _Array,
    fused_width: int,
    bound_weights: _Array,
    /,
) -> Chain: ...
def make_space(segments: _Array, symbols: _Array, palindromes: bool, /) -> Space: ...
def seed_source(text: _Array, rule: Rule, /) -> SeedSource: ...
def range_source(
    space: Space, rule: Rule, start: int, stop: int, shard: int, shards: int, one_per_pair: bool, /
) -> CompilingSource: ...
def batch_source(next_state: _Array, sizes: _Array, max_states: int, /) -> Source: ...
def variants() -> list[str]:
    """The vector variants that this processor can run, fastest first."""

def score(source: Source, chains: list[Chain], variant: str, /) -> _Array:
    """float64 [rows, chains, (hit, miss)], summed in the fixed order. Skipped rows are NaN."""

def sum_unbounded(source: Source, chain: Chain, miss: bool, lengths: list[int], /) -> _Array:
    """float64 [rows, lengths, (fraction, exponent)]: one side, over the chain's last columns."""

# Top, miss, bound, the margin's factor and slack, and whether the early bounds hold.
_Cutoff = tuple[int, bool, float, float, float, bool]
_Levels = tuple[_Array, _Array, _Array, int]  # See gpuseed/planning/letter_levels.py.

def screen(
    source: CompilingSource, chain: Chain, cutoff: _Cutoff, levels: _Levels | None, variant: str
) -> tuple[_Array, _Array]:
    """int64 rows that include the top, in any order, and their values to within the margin.

    A bound of NaN is none.
    """

def pass_overlap_bound(
    seeds: SeedSource, levels: _Levels, length: int, shifts: int, log_miss: float, variant: str, /
) -> _Array:
    """uint32 rows that the bound keeps. The seeds must be permutations of one another."""

def count(source: Source, chain: Chain, limbs: int, /) -> _Array:
    """uint64 [rows, limbs, mismatches]: the words hit, in 63-bit limbs, lowest first."""

def tables(source: Source, budget: int, /) -> tuple[_Array, _Array]:
    """int32 [states, letters] and sizes of the first rows, until they hold `budget` states."""

def chance(source: SeedSource, background: _Array, /) -> _Array:
    """float64 [rows]: the probability of a hit at one start."""

def textbook(source: SeedSource, row: int, kind: str, /) -> _Array:
    """int32 [states, letters] of the "aho_corasick", "paper", "compiled" or "minimal" automaton."""

class Seeding:
    """The pipeline for some seeds. A count is int64 [seeds]: the pairs that each one reports.

    With the order "", pairs have columns and no bases. `kinds` is int32 [letter class]: 0 to 3 for
    a match, a transition, a transversion and a gap.
    """

    def __init__(
        self, seeds: SeedSource, window: int, order: str, compresses: bool, kinds: _Array, /
    ) -> None: ...
    def count_drawn(
        self, chain: Chain, pairs: int, random_seed: int, threads: int, /
    ) -> _Array: ...
    def count_given_columns(self, letters: _Array, random_seed: int, /) -> _Array:
        """`letters` is int32 [alignment, column]. Bases, if they are needed, are drawn."""
    def count_given_pairs(self, letters: _Array, bases: _Array, bounds: _Array, /) -> _Array:
        """int32 and uint8 [column], and int64 [pair, 4]. See `GivenPairs` in pairs.hpp."""
    def trace(self, letters: _Array, bases: _Array, bounds: _Array, /) -> tuple[Any, ...]:
        """The fields of `Trace` in gpuseed/pipeline/trace.py, for one seed and one given pair."""

def orders() -> dict[str, bool]:
    """The name of each order for minimizers, and whether it is a hash."""

def ranks(order: str, words: _Array, span: int, /) -> _Array: ...

# Length, mismatches, step, phase, the seed letters that reject a mismatch, and the must-match.
_Target = tuple[int, int, int, int, str, str]
_Branches = list[list[int]]  # See gpuseed/guarantees/tree.py.

def worst_case(
    members: list[str], target: _Target, coverage: bool, floor: int, steps: float, /
) -> tuple[int, list[int]]:
    """The least hits or coverage, and the mismatches that leave it. Below `floor`, any will do."""

def find_missed(members: list[str], target: _Target, steps: float, /) -> list[int] | None:
    """The mismatches of an alignment that is missed, if any is."""

def count_missed(members: list[str], target: _Target, steps: float, /) -> _Array:
    """uint64 [mismatches, free]: the ways to miss with those mismatches, and columns left free."""

def periodic_blocks(
    period: int,
    mismatches: int,
    span: int,
    parts: list[int],
    count: int,
    steps: float,
    random_seed: int,
    /,
) -> list[int]:
    """The valid unions of the parts that gave the heaviest stretch of that span, as bit masks."""

def lossless_walk(
    members: list[str],
    target: _Target,
    joker: str,
    spans: tuple[int, int, int],
    temperature: float,
    steps: float,
    random_seed: int,
    /,
) -> tuple[list[str], float]:
    """The family at which a walk ends, and how many alignments it misses."""

def lossless(
    branches: _Branches, length: int, mismatches: int, limit: int, steps: float, /
) -> tuple[list[str], _Branches]:
    """The first `limit` lossless seeds of each branch, and the branches that are left."""

# Joker, must-match, shortest span, longest span, the step between spans, palindromes.
_Shape = tuple[str, str, int, int, int, bool]
_Proxy = tuple[int, _Array, float]  # Length, charge by overlap in half columns, credit per start.

def anneal(
    members: list[str],
    movable: list[int],
    shape: _Shape,
    proxy: _Proxy,
    steps: int,
    temperature: float,
    random_seed: int,
    /,
) -> list[str]:
    """The best family under the proxy on a walk that moves only the `movable` members."""

def neighbours(
    members: list[str], movable: list[int], shape: _Shape, proxy: _Proxy, first: int, end: int, /
) -> list[tuple[int, str]]:
    """(member, its replacement) for a slice of the single moves, in the proxy's order."""

_Sample = tuple[_Array, _Array, _Array]  # See gpuseed/families/lossy/weighted_alignments.py.
_Walk = tuple[int, int, float, float, float, float, float, int]  # See sample_walk.hpp.

def sample_misses(sample: _Sample, members: list[str], variant: str, /) -> tuple[_Array, int]:
    """uint64 [words]: the alignments that a family misses, and their weight."""

def sample_walk(
    sample: _Sample,
    members: list[str],
    movable: list[int],
    shape: _Shape,
    walk: _Walk,
    count: int,
    variant: str,
    /,
) -> list[list[str]]:
    """The `count` families on a walk that miss the least of its slices, best first."""
