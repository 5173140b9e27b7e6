"""Rosenblatt cumulants of the position, a step, and values at fixed times.

Two times and an order up to four have a closed form. The rest are cyclic integrals, as in `joint`,
but with the step as one of the variables, so that no two large cumulants are subtracted.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from wicklib._numbers import Floats
from wicklib.algebra import recursion
from wicklib.laws.models.second_chaos.words import word_sum
from wicklib.processes.families.rosenblatt import joint
from wicklib.processes.families.rosenblatt.rosenblatt_process import Rosenblatt

CLOSED_ORDER = 4  # past it, the relations in `at_two_times` are fewer than the unknowns
MOST_QUADRATURES = 15_000  # under a minute
_CELLS = 48  # between consecutive times: enough for four digits from H = 0.51 on
_KERNEL_COST = 16  # forming the kernel takes as long as this many matrix products
_USUAL_COST = 3**2 * (_KERNEL_COST + 12)  # of a quadrature of order four with one fixed time


def at_two_times(process: Rosenblatt, a: int, u: Floats, b: int, time: float) -> Floats:
    """The cumulant of `a` copies of X_u and `b` of X_time, for a + b up to `CLOSED_ORDER`.

    For s <= t, let m[i] be the cumulant of i copies of X_t - X_s and a + b - i of X_s.
    """
    order, s, t = a + b, np.minimum(u, time), np.maximum(u, time)

    def one_later(early: Floats, late: Floats) -> Floats:
        return process.two_time_cumulants((order - 1,), 0, early, late)

    # The increments are stationary, and reversing time swaps the roles of X_s and X_t - X_s.
    m = {0: one_later(s, s), order: one_later(t - s, t - s)}
    m[1], m[order - 1] = one_later(s, t) - m[0], one_later(t - s, t) - m[order]
    if order == CLOSED_ORDER:  # by the binomial expansion of the cumulant of X_t
        m[2] = (one_later(t, t) - m[0] - 4 * m[1] - 4 * m[3] - m[4]) / 6

    def with_later(copies: int) -> Floats:
        return np.sum([math.comb(copies, i) * m[i] for i in range(copies + 1)], axis=0)

    return np.where(u <= time, with_later(b), with_later(a))


def quadrature_cost(copies: Sequence[int]) -> float:
    """The time that `with_step` takes for these repeats of each time, in usual quadratures."""
    products = len(copies) * math.prod(n + 1 for n in copies)
    return max(1, (len(copies) + 1) ** 2 * (_KERNEL_COST + products) / _USUAL_COST)


@lru_cache(maxsize=MOST_QUADRATURES)  # Monte Carlo asks again for each chunk of paths
def with_step(hurst: float, times: tuple[float, ...], start: float, end: float) -> float:
    """The cumulant of X at two or more `times` and of X_end - X_start, for start < end."""
    if min(times) == 0:
        return 0.0
    copies = Counter(times)
    coarse, fine = (_trace(hurst, copies, start, end, cells) for cells in (_CELLS // 2, _CELLS))
    trace = fine + (fine - coarse) / 3  # the error is of second order
    return 2 ** len(times) * math.factorial(len(times)) * trace


def _trace(hurst: float, copies: dict[float, int], start: float, end: float, cells: int) -> float:
    """The trace of the product of the variables' kernels, averaged over their orderings."""
    ends = sorted({0.0, start, end, *copies})
    kernel = joint.graded_kernel(hurst, ends, cells)
    step = slice(ends.index(start) * cells, ends.index(end) * cells)
    sizes, top = [ends.index(time) * cells for time in copies], tuple(copies.values())

    def append(word: Floats, k: int) -> Floats:
        return word[:, : sizes[k]] @ kernel[: sizes[k]]

    # The trace is cyclic, so every product may start with the step.
    words, order = word_sum(top, {(0,) * len(top): kernel[step]}, append), sum(top) + 1
    trace = np.trace(words[:, step]) * recursion.index_factorial(top) / math.factorial(order - 1)
    if end <= min(copies):  # all the variables then share the high frequencies that cells miss
        trace += joint.missed(hurst, kernel[step, step], end - start, order)
    return float(trace)
