"""How busy one real Dask scheduler keeps thousands of threads, whose work is only to sleep."""

import argparse
import time
from functools import partial

import dask
from common import describe_machine, header, row
from distributed import Client, LocalCluster

from gpuseed.jobs.cluster import connected
from gpuseed.jobs.tasks import in_tasks, run_task

POSITIONS = 10**13
THREADS_PER_WORKER = 250


def sleep_through(seconds, start, stop):
    """Later positions cost up to seven times as much, as longer spans do."""
    low, high = start / POSITIONS, stop / POSITIONS
    nap = seconds * ((high - low) + 3 * (high**2 - low**2)) / 4
    time.sleep(nap)
    return nap


def prepare(seconds):
    return partial(run_task, partial(sleep_through, seconds), sum, 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2000)
    parser.add_argument("--minutes", type=float, default=15, help="of work for each thread")
    options = parser.parse_args()
    describe_machine()
    seconds = options.threads * options.minutes * 60
    # Its sampling of so many threads would take all of a small machine.
    dask.config.set({"distributed.worker.profile.enabled": False})
    local = LocalCluster(
        n_workers=options.threads // THREADS_PER_WORKER,
        threads_per_worker=THREADS_PER_WORKER,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    schedule = partial(in_tasks, positions=range(POSITIONS), arguments=tuple, largest=POSITIONS)
    with local, Client(local) as client, connected(client) as cluster:
        victim = local.workers[0].process.process
        began, processor = time.perf_counter(), time.process_time()
        tasks = []
        for stop, slept in cluster.run(partial(prepare, seconds), schedule):
            tasks.append(slept)
            if victim and stop > POSITIONS / 2:
                client.sync(victim.kill)  # Its nanny starts another.
                victim = None
        wall, processor = time.perf_counter() - began, time.process_time() - processor
    assert abs(sum(tasks) / seconds - 1) < 1e-6
    header("threads", "time", "busy", "tasks", "longest task", "scheduler and client, per task")
    row(
        options.threads,
        f"{wall:.0f} s",
        f"{sum(tasks) / (wall * options.threads):.1%}",
        len(tasks),
        f"{max(tasks):.0f} s",
        f"{1e3 * processor / len(tasks):.1f} ms",
    )


if __name__ == "__main__":
    from many_workers import main  # By this name, the workers can import what it sends them.

    main()
