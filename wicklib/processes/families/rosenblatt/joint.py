"""Joint cumulants at several times: cyclic integrals of the kernel |x - y|^(H - 1)."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wicklib._numbers import Floats
from wicklib.algebra import recursion
from wicklib.laws.models.second_chaos.words import word_sum
from wicklib.processes.families.rosenblatt.spectrum import sigma, spectrum

MOST_TIMES = 8
_MOST_SUMS = 2000  # over words, each of which holds a matrix
_CELLS = 160  # between two times
_GRADING = 4  # the power by which cells shrink towards a time
_FAR = 20  # widths; from here on, Gauss's two points average the kernel over a cell to 1e-7


def _cell_matrix(hurst: float, starts: Floats, offsets: Floats, widths: Floats) -> Floats:
    """The kernel between normalised indicators of cells, which lie at `starts + offsets`."""
    gap = np.abs(np.subtract.outer(starts, starts) + np.subtract.outer(offsets, offsets))
    wide, narrow = np.maximum.outer(widths, widths), np.minimum.outer(widths, widths)

    def twice(z: Floats) -> Floats:
        return np.abs(z) ** (hurst + 1) / (hurst * (hurst + 1))

    mean, half = (wide + narrow) / 2, (wide - narrow) / 2
    near = (twice(gap + mean) + twice(gap - mean) - twice(gap + half) - twice(gap - half)) / narrow
    # That difference cancels when a cell is small for its distance: average over it instead.
    is_far = gap - wide / 2 > _FAR * narrow
    far = np.zeros_like(gap)
    for node in (-(12**-0.5), 12**-0.5):
        left = np.where(is_far, gap - wide / 2 + node * narrow, 1)
        far += left**hurst * np.expm1(hurst * np.log1p(wide / left)) / hurst / 2
    return sigma(hurst) * np.where(is_far, far, near) * np.sqrt(narrow / wide)


def _graded_kernel(hurst: float, ends: Sequence[float], cells: int) -> Floats:
    """The kernel's matrix on `cells` cells between each two consecutive `ends`, in that order."""
    starts, offsets, widths = [], [], []
    for a, b in pairwise(ends):  # graded towards both ends, where the singularities are
        edges = (b - a) / 2 * np.linspace(0, 1, cells // 2 + 1) ** _GRADING
        middles = (edges[1:] + edges[:-1]) / 2
        starts += [a] * len(middles) + [b] * len(middles)
        offsets += [*middles, *-middles]
        widths += [*np.diff(edges)] * 2
    return _cell_matrix(hurst, *map(np.array, (starts, offsets, widths)))


def _missed(hurst: float, kernel: Floats, length: float, order: int) -> float:
    """What a matrix on cells lacks of the trace of a power, on an interval of this length."""
    weights = spectrum(hurst)
    known = weights.power_sum(order) * (weights.values[0] * length**hurst) ** order
    return float(known - np.trace(np.linalg.matrix_power(kernel, order)))


def cyclic_trace(hurst: float, times: Sequence[float]) -> float:
    """The cumulant over 2^(n-1) (n-1)!, for n >= 3 positive times of which the last is 1."""
    copies = dict(sorted(Counter(times).items()))
    if len(copies) > MOST_TIMES or math.prod(n + 1 for n in copies.values()) > _MOST_SUMS:
        raise ValueError(
            f"a Rosenblatt cumulant may have {MOST_TIMES} different times at most, and the product "
            f"of (1 + repeats) over them may be {_MOST_SUMS:,} at most"
        )
    # X at the first time is the step from 0, which has the fewest cells.
    copies[first := min(copies)] -= 1
    return trace_with_step(hurst, copies, 0.0, first, _CELLS)


def trace_with_step(
    hurst: float, copies: dict[float, int], start: float, end: float, cells: int
) -> float:
    """The same for X_end - X_start and so many `copies` of X at each time."""
    coarse, fine = (_on_cells(hurst, copies, start, end, n) for n in (cells // 2, cells))
    return fine + (fine - coarse) / 3  # the error is of second order


def _on_cells(
    hurst: float, copies: dict[float, int], start: float, end: float, cells: int
) -> float:
    """The trace of the product of the variables' kernels, averaged over their orderings."""
    ends = sorted({0.0, start, end, *copies})
    kernel = _graded_kernel(hurst, ends, cells)
    step = slice(ends.index(start) * cells, ends.index(end) * cells)
    sizes, top = [ends.index(time) * cells for time in copies], tuple(copies.values())

    def append(word: Floats, k: int) -> Floats:
        return word[:, : sizes[k]] @ kernel[: sizes[k]]

    # The trace is cyclic, so every product may start with the step.
    words, order = word_sum(top, {(0,) * len(top): kernel[step]}, append), sum(top) + 1
    trace = np.trace(words[:, step]) * recursion.index_factorial(top) / math.factorial(order - 1)
    if end <= min(copies):  # all the variables then share the high frequencies that cells miss
        trace += _missed(hurst, kernel[step, step], end - start, order)
    return float(trace)
