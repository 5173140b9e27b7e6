"""Draw paths in small blocks, each from a seed of its own.

A block stays in the processor's cache, and its seed depends only on its number. So the paths are
the same whichever thread or machine draws them.
"""

import math
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from wicklib import _progress, _validation
from wicklib._numbers import FLOAT_BYTES, Floats
from wicklib._validation import Seed

Draw = Callable[[int, np.random.Generator], Floats]

_PAIR_COST = 2**14  # random numbers for half a block. A seed's paths depend on it, so it is fixed.
_MOST_THREADS = 8  # by default; past this the threads mostly wait for the interpreter
_ASSUMED_MEMORY = 2**40  # bytes, on a system that does not say how many it has


@dataclass(frozen=True)
class Sampler:
    """A function that draws paths on one grid, with what is needed to call it in blocks."""

    draw: Draw
    shape: tuple[int, ...]  # of one path
    cost: int  # random numbers for one path, roughly

    @property
    def block(self) -> int:
        """The number of paths in a block: even, since one transform gives two paths."""
        return 2 * max(1, _PAIR_COST // self.cost)

    def __call__(self, paths: int, rng: Seed) -> Floats:
        paths = _validation.count(paths, "paths", minimum=1)
        if (size := FLOAT_BYTES * paths * max(self.cost, math.prod(self.shape))) > _memory():
            raise ValueError(
                f"drawing {paths:,} paths at once needs {size:,} bytes, past the limit of this "
                "machine's memory; draw fewer, or let monte_carlo stream them"
            )
        return self.draw(paths, _validation.generator(rng))


def _memory() -> int:
    """The bytes that the machine has."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        return _ASSUMED_MEMORY


def path_shape(times: Floats, dimension: int) -> tuple[int, ...]:
    """The shape of one path. A scalar process has no axis for its component."""
    return (len(times),) if dimension == 1 else (len(times), dimension)


def entropy(rng: Seed) -> list[int]:
    """The seed from which those of the blocks are spawned."""
    return _validation.generator(rng).integers(2**63, size=2).tolist()


def fill(sampler: Sampler, seed: list[int], numbers: range, workers: int | None) -> Floats:
    """The paths with these numbers, which must start at a block's boundary."""
    values = np.empty((len(numbers), *sampler.shape))

    def fill_block(start: int) -> None:
        sequence = np.random.SeedSequence(seed, spawn_key=(numbers[start] // sampler.block,))
        target = values[start : start + sampler.block]
        drawn = sampler.draw(len(target), np.random.Generator(np.random.SFC64(sequence)))
        if np.shape(drawn) != target.shape:
            raise ValueError(f"draw must return the shape {target.shape}, not {np.shape(drawn)}")
        target[...] = drawn

    starts = range(0, len(numbers), sampler.block)
    threads = (
        min(os.cpu_count() or 1, _MOST_THREADS)
        if workers is None
        else _validation.count(workers, "workers", minimum=1)
    )
    with _progress.bar(len(numbers), "path") as advance:
        _share(fill_block, starts, min(threads, len(starts)), advance)
    return values


def _share(
    work: Callable[[int], None], starts: range, threads: int, advance: Callable[[int], None]
) -> None:
    """Do the work at each start, on this thread and `threads - 1` others.

    Each takes the next start itself: waking a thread to hand it one costs a tenth of a block.
    """
    stops = [None] * threads
    waiting = deque([*starts, *stops])

    def take_turns(report: Callable[[int], None]) -> None:
        reached = 0
        try:
            while (start := waiting.popleft()) is not None:
                report(start - reached)
                reached = start
                work(start)
        finally:
            waiting.extendleft(stops)  # after an error or an interrupt, the others stop too

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(take_turns, lambda _: None) for _ in range(threads - 1)]
        take_turns(advance)
    for other in others:
        other.result()
