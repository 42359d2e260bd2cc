"""Runs the cascade's stages on one CUDA stream. kernels/cuda/cascade.cu is the kernel."""

from __future__ import annotations

import math
from typing import NamedTuple

from numpy import float32, int32

from gpuseed.engines.cuda.device import Buffer
from gpuseed.engines.cuda.stream import Shape, Stream
from gpuseed.engines.screening import Cutoff, log_miss_to_beat
from gpuseed.planning.task import Task

SHIFTS = (4, 8, 12)  # The shifts that each stage examines. The kernel allows at most 12.
COUNTS = 1 + len(SHIFTS)
THREADS = 128
LEAST_YIELD = 0.1  # A stage that drops a smaller share of its seeds is skipped,
TRIAL_PERIOD = 16  # except in one call of this many.


class Listed(NamedTuple):
    """Seed texts on the device, and the rows among them that have not been dropped."""

    text: Buffer
    width: int
    rows: Buffer
    size: int


class Cascade:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._calls = 0
        self._yields = dict.fromkeys(SHIFTS, 1.0)

    def _stages(self) -> list[int]:
        is_a_trial = self._calls % TRIAL_PERIOD == 0
        self._calls += 1
        return [shifts for shifts in SHIFTS if is_a_trial or self._yields[shifts] >= LEAST_YIELD]

    def thin(self, listed: Listed, counts: Buffer, task: Task, cutoff: Cutoff) -> Listed:
        """Drop the rows that the cascade rules out. counts[0] of them come in, at most listed.size.

        Stage i reads counts[i] and writes counts[i + 1], so the host waits only after the last.
        """
        stream = self._stream
        device = stream.device
        log_miss = log_miss_to_beat(cutoff)
        rows = listed.rows
        stages: list[int] = []
        if task.levels is not None and not math.isnan(log_miss):
            stages = self._stages()
            of_letter, log_ratio, power, masks = task.levels
            test = [device.upload(of_letter), device.upload(log_ratio), device.upload(power)]
            test += [masks, len(task.chains[0].columns)]
            shape = Shape(math.ceil(listed.size / THREADS), THREADS)
            for stage, shifts in enumerate(stages):
                kept = device.empty(listed.size, int32)
                arguments = [listed.text, listed.width, rows, counts, stage, *test]
                stream.launch("cascade", shape, [*arguments, shifts, float32(log_miss), kept])
                rows = kept
        sizes = stream.download(counts, 1 + len(stages)).tolist()
        for stage, shifts in enumerate(stages):
            if sizes[stage]:
                self._yields[shifts] = 1 - sizes[stage + 1] / sizes[stage]
        return listed._replace(rows=rows, size=sizes[-1])
