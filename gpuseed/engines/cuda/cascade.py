"""The stages of the cascade on one stream. kernels/cuda/cascade.cu is the kernel."""

from __future__ import annotations

import math
from typing import NamedTuple

from numpy import float32, int32

from gpuseed.engines.cuda.device import Buffer, Device
from gpuseed.engines.screening import Cutoff, log_miss_to_beat
from gpuseed.engines.task import Task

SHIFTS = (4, 8, 12)  # The kernel takes no more.
THREADS = 128
LEAST_YIELD = 0.1  # A stage that drops a smaller share is skipped,
TRIAL_PERIOD = 16  # except in one call of this many.


class Listed(NamedTuple):
    """Seeds on the device, and the list of the rows that are still of interest."""

    text: Buffer
    width: int
    rows: Buffer


class Cascade:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._calls = 0
        self._yields = dict.fromkeys(SHIFTS, 1.0)

    def thin(self, listed: Listed, values: Buffer, task: Task, cutoff: Cutoff) -> Listed:
        """`values` marks the rows that are dropped."""
        log_miss = log_miss_to_beat(cutoff)
        if task.levels is None or math.isnan(log_miss):
            return listed
        device = self._device
        of_letter, log_ratio, power, masks = task.levels
        levels = [device.upload(of_letter), device.upload(log_ratio), device.upload(power)]
        levels += [int32(masks), int32(len(task.chains[0].columns))]
        is_a_trial = self._calls % TRIAL_PERIOD == 0
        self._calls += 1
        count = int(device.download(listed.rows, 1)[0])
        for shifts in SHIFTS:
            if count == 0 or (self._yields[shifts] < LEAST_YIELD and not is_a_trial):
                continue
            kept = device.zeros(count + 1, int32)
            arguments = [listed.text, int32(listed.width), listed.rows, *levels]
            arguments += [int32(shifts), float32(log_miss), kept, values]
            device.launch("cascade", math.ceil(count / THREADS), THREADS, 0, arguments)
            left = int(device.download(kept, 1)[0])
            self._yields[shifts] = 1 - left / count
            listed = listed._replace(rows=kept)
            count = left
        return listed
