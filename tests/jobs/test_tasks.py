"""The schedule of a cluster's tasks, with simulated workers."""

from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpuseed.jobs import tasks
from support.simulated_cluster import SimulatedCluster

POSITIONS = 10**13


def simulate(cluster, positions, largest=1 << 40):
    task = partial(tasks.run_task, cluster.work, sum)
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


@pytest.mark.parametrize("cost", [steady, growing, sudden])
def test_2000_threads_stay_busy_and_no_task_takes_a_minute(cost):
    seconds = 2000 * 1200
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


@given(st.integers(1, 40), st.integers(0, 50), st.integers(0, 3000), st.integers(1, 500))
def test_each_position_is_done_once_and_in_order(workers, start, count, largest):
    cluster = SimulatedCluster(workers, 0.01, lambda at: at / 1000 + at // 100 * 2, 7)
    simulate(cluster, range(start, start + count), largest)
