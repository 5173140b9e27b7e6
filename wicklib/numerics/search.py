"""Narrow down, for many brackets at once, where a function changes or is least.

The caller finds the brackets, among `scattered` points or its own. A zero, a pole or a jump is then
in one of them.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from wicklib._numbers import Floats

GOLDEN = (5**0.5 - 1) / 2  # its multiples modulo 1 fill [0, 1] evenly, and never repeat
_BISECTIONS = 60  # they reach the spacing of floats
_ZOOM_POINTS, _ZOOMS = 17, 16  # each zoom makes a bracket 8 times narrower, and all 3e14 times


def scattered(start: float, end: float, count: int) -> Floats:
    """Increasing points, with both ends. They fill the interval, in step with no period."""
    fractions = np.sort(np.arange(1, count - 1) * GOLDEN % 1)
    return np.concatenate([[start], start + (end - start) * fractions, [end]])


def last_unchanged(label: Callable[[Floats], ArrayLike], start: Floats, step: Floats) -> Floats:
    """By bisection, the last point from `start` to `start + step` that has the label of `start`.

    The last axis runs over the brackets. A first axis may hold the coordinates of a point.
    """
    first = label(start)
    for k in range(1, _BISECTIONS if start.size else 0):
        middle = start + step / 2**k
        start = np.where(label(middle) == first, middle, start)
    return start


def lowest(
    height: Callable[[Floats], Floats], low: Floats, high: Floats, zooms: int = _ZOOMS
) -> Floats:
    """The point of each bracket at which `height`, a function of a flat array, is least."""
    if not len(low):
        return low
    brackets = np.arange(len(low))
    for _ in range(zooms):
        points = np.linspace(low, high, _ZOOM_POINTS)
        best = height(points.ravel()).reshape(points.shape).argmin(axis=0)
        low, high = (points[(best + k).clip(0, _ZOOM_POINTS - 1), brackets] for k in (-1, 1))
    return points[best, brackets]
