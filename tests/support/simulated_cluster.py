"""A TaskPool on a clock of its own, with one scheduler that takes time for each task."""

import heapq
from itertools import count


class SimulatedCluster:
    """`work` only advances the clock. Every `loses_every`-th task is lost as it ends, and rerun."""

    def __init__(self, workers, seconds_per_task, cost, loses_every=0):
        self.workers = workers
        self.now = self.useful = self.longest = 0.0
        self.lost = 0
        self._overhead, self._cost, self._loses_every = seconds_per_task, cost, loses_every
        self.worker_clock = 0.0
        self._free_at = [0.0] * workers
        self._ending = []
        self._numbers = count(1)

    def perf_counter(self):
        return self.worker_clock

    def work(self, start, stop):
        self.worker_clock += self._cost(stop) - self._cost(start)
        return stop - start

    def start(self, task, *arguments):
        self.now += self._overhead / 2
        began = self.worker_clock
        outcome = task(*arguments)
        seconds = self.worker_clock - began
        self.useful += seconds
        self.longest = max(self.longest, seconds)
        number = next(self._numbers)
        end = self._run(self.now, seconds)
        if self._loses_every and number % self._loses_every == 0:
            self.lost += 1
            end += seconds
            self._run(self.now, seconds)
        heapq.heappush(self._ending, (end, number, outcome))

    def _run(self, earliest, seconds):
        end = max(earliest, self._free_at[0]) + seconds
        heapq.heapreplace(self._free_at, end)
        return end

    def next_result(self):
        end, _, outcome = heapq.heappop(self._ending)
        self.now = max(self.now, end) + self._overhead / 2
        return outcome

    @property
    def busy(self):
        return self.useful / (self.workers * self.now)
