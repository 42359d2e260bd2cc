"""Step 5, chain: are the anchors enough?"""

from __future__ import annotations

from collections.abc import Callable

from gpuseed.pipeline.pairs import Pair
from gpuseed.pipeline.words import spell

GapCost = Callable[[int, int], int]  # From the distance between two diagonals, and the span.


def chain_score(pair: Pair, anchors: list[tuple[str, int]], gap_cost: GapCost) -> int:
    """The highest score on the way along the anchors, each a member and its start in the read.

    The score gains 1 for each base newly under a #, and loses the cost of each change of diagonal.
    """
    covered: set[int] = set()
    score = highest = last_diagonal = 0
    for member, start in sorted(anchors, key=lambda one: (one[1] + len(one[0]), one[1], one[0])):
        span = len(member)
        diagonal = int(pair.diagonal[start + span // 2])
        score = max(0, score - gap_cost(abs(diagonal - last_diagonal), span))
        last_diagonal = diagonal
        (is_reversed,) = spell(pair.read[start : start + span], member)[1]
        letters = member[::-1] if is_reversed else member
        under = {start + at for at, letter in enumerate(letters) if letter == "#"}
        score += sum(int(pair.length[position]) for position in under - covered)
        covered |= under
        highest = max(highest, score)
    return highest
