"""What each step of the pipeline does with one pair."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gpuseed.pipeline.anchors import Hit, find_anchors, find_hits
from gpuseed.pipeline.chain import GapCost, chain_score
from gpuseed.pipeline.extension import Extension, no_extension
from gpuseed.pipeline.pairs import Pair
from gpuseed.pipeline.picks import Minimizers, Order
from gpuseed.pipeline.words import compress, spell
from gpuseed.rules.hit_rule import HitRule


class MemberTrace(NamedTuple):
    member: str
    read_words: list[int]  # [start]
    reference_words: list[int]
    read_picks: list[int]  # The starts that are picked.
    reference_picks: list[int]
    hits: list[Hit]
    anchors: list[Hit]


class Trace(NamedTuple):
    read: list[int]  # The bases, after any compression. Starts count these.
    reference: list[int]
    members: list[MemberTrace]  # Longest first.
    chain_score: int  # It is not followed past the coverage that the rule asks for.
    is_chained: bool
    is_reported: bool


def trace(
    pair: Pair,
    seed: str,
    rule: HitRule,
    order: Order,
    gap_cost: GapCost,
    extension: Extension = no_extension,
) -> Trace:
    """The twins of the steps, one after another, under the rule's minimizers, hits and coverage."""
    seen = compress(pair) if rule.sequences == "hpc" else pair
    scheme = Minimizers(rule.minimizer or 1)
    members = []
    for member in sorted(seed.split(","), key=lambda one: (-len(one), one)):
        span = len(member)
        read, reference = spell(seen.read, member)[0], spell(seen.reference, member)[0]
        ours = np.flatnonzero(scheme.picks(order(read, span))).tolist()
        theirs = np.flatnonzero(scheme.picks(order(reference, span))).tolist()
        hits = find_hits(seen, read, reference, span)
        kept = find_anchors(hits, ours, theirs)
        members.append(
            MemberTrace(member, read.tolist(), reference.tolist(), ours, theirs, hits, kept)
        )
    anchors = [(one.member, start) for one in members for start, _ in one.anchors]
    score = min(chain_score(seen, anchors, gap_cost), rule.coverage)
    is_chained = len(anchors) >= rule.hits and score == rule.coverage
    is_reported = is_chained and extension(pair)
    return Trace(
        seen.read.tolist(), seen.reference.tolist(), members, score, is_chained, is_reported
    )
