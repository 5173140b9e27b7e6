"""Rosenblatt cumulants of the position, a step, and values at fixed times.

Two times and an order up to four have a closed form. The rest are the integrals of `joint`,
with the step as one of the variables, so that no two large cumulants are subtracted.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from wicklib._numbers import Floats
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
    trace = joint.trace_with_step(hurst, Counter(times), start, end, _CELLS)
    return 2 ** len(times) * math.factorial(len(times)) * trace
