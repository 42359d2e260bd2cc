"""Runs `design`, and prints when each gain was made. It reads them from a frequent checkpoint.

Arguments: seeds, weight, length, identity, seconds, random seed, and a sensitivity to stop above.
"""

import json
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import gpuseed
from gpuseed.jobs import checkpoint


def main():
    seeds, weight, length, identity, seconds, random_seed, enough = map(json.loads, sys.argv[1:])
    problem = gpuseed.Problem(identity=identity, length=length)
    checkpoint.INTERVAL = 0.2
    first_seen = {}

    def look(*_):
        best = json.loads(saved.read_text())["state"]["weights"][0]["best"]
        family = best and ",".join(sorted(best[0], key=lambda member: (len(member), member)))
        if family and family not in first_seen:
            first_seen[family] = time.perf_counter() - began
            if enough < 1 and gpuseed.evaluate([family], problem).sensitivity[0] >= enough:
                raise StopIteration

    with tempfile.TemporaryDirectory() as folder, suppress(StopIteration):
        saved = Path(folder) / "checkpoint.json"
        budget = {"seconds": seconds, "random_seed": random_seed}
        began = time.perf_counter()
        gpuseed.design(
            problem, weight=weight, seeds=seeds, **budget, checkpoint=folder, progress=look
        )
        look()
    gains = gpuseed.evaluate(list(first_seen), problem, threads=1)
    print(
        json.dumps(
            [{**gain, "seconds": at} for gain, at in zip(gains, first_seen.values(), strict=True)]
        )
    )


if __name__ == "__main__":
    main()
