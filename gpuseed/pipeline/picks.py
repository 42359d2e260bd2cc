"""Step 3, picks: which positions are kept? A scheme decides from the ranks that an order gives."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Flags, Words
from gpuseed.pipeline.words import sliding

Order = Callable[[Words, int], Words]  # From words of some span to their ranks, lowest first.


class Minimizers(NamedTuple):
    """The scheme that picks the least word of each window, and all that tie with it."""

    window: int

    def picks(self, ranks: Words) -> Flags:
        """[start]. A sequence with fewer words than a window still gives its least word."""
        window = max(min(self.window, len(ranks)), 1)
        least = sliding(np.minimum, ranks, window)
        is_picked: Flags = ranks == sliding(np.maximum, np.pad(least, window - 1), window)
        return is_picked
