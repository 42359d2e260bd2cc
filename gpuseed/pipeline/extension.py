"""Step 6, extension: does the alignment pass the aligner's last filter?"""

from collections.abc import Callable

from gpuseed.pipeline.pairs import Pair

Extension = Callable[[Pair], bool]


def no_extension(pair: Pair) -> bool:
    """Sensitivity is the chance that seeding succeeds, so it counts every pair that has a chain."""
    return True
