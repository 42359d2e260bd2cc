"""Step 4, anchors: which picked words are equal in the read and the reference?"""

from __future__ import annotations

from gpuseed.arrays import Words
from gpuseed.pipeline.pairs import Pair

Hit = tuple[int, int]  # Where a word starts in the read, and in the reference.


def find_hits(pair: Pair, read: Words, reference: Words, span: int) -> list[Hit]:
    """The words that the reference has too, on the diagonal of their first, middle or last base."""
    hits = []
    for start, word in enumerate(read):
        places = [int(pair.partner[start + at]) - at for at in (0, span // 2, span - 1)]
        equal = [at for at in places if 0 <= at < len(reference) and reference[at] == word]
        if equal:
            hits.append((start, equal[0]))
    return hits


def find_anchors(hits: list[Hit], read_picks: list[int], reference_picks: list[int]) -> list[Hit]:
    return [
        (ours, theirs) for ours, theirs in hits if ours in read_picks and theirs in reference_picks
    ]
