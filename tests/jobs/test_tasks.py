"""The schedule of a cluster's tasks, with simulated workers."""

from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpuseed import LimitError
from gpuseed.jobs import tasks
from support.simulated_cluster import SimulatedCluster

POSITIONS = 10**13


def simulate(cluster, positions, largest=1 << 40, smallest=1):
    task = partial(tasks.run_task, cluster.work, sum, smallest)
    done = positions.start
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "time", cluster)
        for stop, covered in tasks.in_tasks(cluster, task, positions, tuple, largest):
            assert covered == stop - done > 0
            done = stop
    assert done == positions.stop


def steady(share):
    return share


def growing(share):
    """Longer spans come later, and cost more."""
    return 0.01 * share + 0.99 * share**3


def sudden(share):
    """A candidate's cost rises tenfold."""
    return (share + 9 * max(0, share - 0.9)) / 1.9


@pytest.mark.slow
@pytest.mark.parametrize("cost", [steady, growing, sudden])
def test_2000_threads_stay_busy_and_no_task_takes_a_minute(cost):
    seconds = 2000 * 900
    cluster = SimulatedCluster(2000, 0.01, lambda at: seconds * cost(at / POSITIONS), 1000)
    simulate(cluster, range(POSITIONS))
    assert cluster.lost > 50
    assert cluster.busy > 0.9
    assert cluster.longest < 60


def test_tasks_that_do_not_lengthen_starve_those_threads(monkeypatch):
    monkeypatch.setattr(tasks, "LONGEST", tasks.SHORTEST)
    cluster = SimulatedCluster(2000, 0.01, lambda at: 10_000 * at / POSITIONS)
    simulate(cluster, range(POSITIONS))
    assert cluster.busy < 0.05


def test_steps_fill_a_gpu_on_which_one_candidate_costs_as_much_as_thousands():
    cluster = SimulatedCluster(2, 0.01, None)

    def work(start, stop):
        cluster.worker_clock += 0.06 * -((start - stop) // 4000)
        return stop - start

    cluster.work = work
    simulate(cluster, range(4_000_000), smallest=4000)
    assert cluster.now < 60


def test_a_limit_is_met_only_after_all_the_positions_before_it(monkeypatch):
    cluster = SimulatedCluster(8, 0.01, lambda at: min(at, 9000) / 100)
    monkeypatch.setattr(tasks, "time", cluster)

    def work(start, stop):
        if stop > 9100:
            raise LimitError("too large")
        return cluster.work(start, stop)

    task = partial(tasks.run_task, work, sum, 1)
    stops = []
    with pytest.raises(LimitError, match="too large"):
        stops.extend(stop for stop, _ in tasks.in_tasks(cluster, task, range(10**5), tuple, 100))
    assert 9000 <= stops[-1] <= 9100


@given(st.integers(1, 40), st.integers(0, 50), st.integers(0, 3000), st.integers(1, 500))
def test_each_position_is_done_once_and_in_order(workers, start, count, largest):
    cluster = SimulatedCluster(workers, 0.01, lambda at: at / 1000 + at // 100 * 2, 7)
    simulate(cluster, range(start, start + count), largest)
