"""The grids and the sizes that a sampler takes."""

import threading
import time

import numpy as np
import pytest
import sympy as sp

import wicklib as wl

t = sp.Symbol("t")
PROCESSES = [
    wl.FractionalBrownian(0.3),
    wl.Rosenblatt(0.7),
    wl.GreyBrownian(0.7, 0.5),
    wl.GaussianProcess(min),
    wl.SecondChaosProcess([[[t, 1], [1, 0]]], t),
]
each_process = pytest.mark.parametrize("process", PROCESSES, ids=lambda p: type(p).__name__)


@each_process
@pytest.mark.parametrize(
    "times",
    [
        np.linspace(0, 1, 101, dtype=np.float32),
        np.arange(31, dtype=np.float32) * np.float32(0.1),
        np.linspace(0, 86400, 8, dtype=np.float32).tolist(),
        np.linspace(0, 1, 91).round(6),
        np.cumsum([0] + [0.1] * 50),
    ],
)
def test_an_even_grid_as_people_store_it(process, times):
    exact = process.draw(np.linspace(0, float(times[-1]), len(times)), 2, 0)
    assert process.draw(times, 2, 0) == pytest.approx(exact, abs=1e-4 * np.abs(exact).max())


@pytest.mark.parametrize("times", [[0, 0.5001, 1], [1, 2, 3], [0, 0], [0], [[0, 1]]])
def test_an_uneven_grid_is_refused(times):
    with pytest.raises(ValueError, match="evenly spaced"):
        PROCESSES[0].draw(times, 2, 0)


@each_process
def test_more_draws_than_memory_holds_are_refused(process):
    times = np.linspace(0, 1, 9)
    with pytest.raises(ValueError, match="limit"):
        process.draw(times, 10**13, 0)
    with pytest.raises(ValueError, match="limit"):
        process.sampler(times)(10**30, 0)


@pytest.mark.parametrize("process", PROCESSES[:3], ids=repr)
def test_paths_follow_a_scaling_of_time(process):
    unit, day = (process.sample(8, 3, horizon, rng=0).values for horizon in (1, 86400))
    assert day == pytest.approx(86400 ** float(process.hurst) * unit)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_draw_that_raises_stop_iteration_gives_no_paths(workers):
    class Exhausted(wl.Process):
        def draw(self, times, paths, rng):
            return next(iter(()))

    with pytest.raises((RuntimeError, StopIteration)):
        Exhausted().sample(4096, 100, workers=workers)


class Counting(wl.Process):
    """Each path is one uniform number, held. It notes each call, and the thread that made it."""

    def __init__(self):
        self.callers = []

    def draw(self, times, paths, rng):
        self.callers.append(threading.current_thread())
        return np.outer(rng.random(paths), np.ones_like(times))


@pytest.mark.parametrize("workers", [2, 3, 50])
def test_threads_draw_each_block_once(workers):
    alone, shared = Counting(), Counting()
    expected = alone.sample(4096, 101, rng=0, workers=1).values
    assert (shared.sample(4096, 101, rng=0, workers=workers).values == expected).all()
    assert len(shared.callers) == len(alone.callers) > 3
    assert set(alone.callers) == {threading.current_thread()}


@pytest.mark.parametrize("fails_here", [True, False], ids=["the caller", "another thread"])
def test_an_interrupt_in_one_thread_stops_the_others(fails_here):
    caller, has_failed, blocks = threading.current_thread(), threading.Event(), 2000

    class Interrupted(Counting):
        def draw(self, times, paths, rng):
            if (threading.current_thread() is caller) == fails_here:
                has_failed.set()
                raise KeyboardInterrupt
            has_failed.wait()
            time.sleep(0.001)
            return super().draw(times, paths, rng)

    process = Interrupted()
    with pytest.raises(KeyboardInterrupt):
        process.sample(2**14, 2 * blocks, workers=2)
    assert len(process.callers) < blocks / 2
