"""The law of the Rosenblatt variable X_1, by inverting its generating function.

A tail probability is the integral of exp(K(z) - z x) / (2 pi i z) along a contour that crosses the
real axis at c: the right tail for c > 0, and minus the left for c < 0. Without the 1 / z it is the
density. With c near the saddle nothing cancels, so even a tiny tail keeps its relative accuracy.

The line is cut into panels, each so short that one contour serves all of it. The integral is taken
at a panel's Chebyshev points when it is first needed, and interpolated between them.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import NDArray

from wicklib._numbers import Complexes, Floats
from wicklib.processes.families.rosenblatt.spectrum import Spectrum, spectrum

# The saddles that are tried, as log |c|, or for c > 0 as -log(1 / c - 1 / radius). Past the last,
# one rounding of x changes c x by 1.
_LOG_SADDLES = np.arange(-2, 36, 1 / 4)
# A panel spans at most this many standard deviations of the law tilted by exp(c x), so that
# cancellation costs under a digit; and at most this much of _LOG_SADDLES, so that no singularity is
# near enough to slow the interpolation.
_PANEL_DEVIATIONS = 3.0
_PANEL_LOG_SADDLES = 0.75
_DEGREE = 24  # of the interpolation, whose error is then that of rounding
_UNDERFLOW = 760  # exp(-760) is zero in doubles, with room for a density's factor

_BEND = 0.4  # the contour leans to the right by this slope, where exp(-z x) dies away
_STEP = 0.05  # of the trapezoidal rule, whose error is about exp(-2 pi arctan(_BEND) / _STEP)
_STRETCH = 32  # points of a contour that are computed together
_NEGLIGIBLE = 42  # a contour ends where its terms are exp(-42) = 6e-19 of the first

_NEWTON_STEPS = 5  # from a straight line through a panel's ends, four reach rounding


class _Panel(NamedTuple):
    """Two functions of x that stay smooth and of moderate size, far into both tails."""

    log_odds: Chebyshev
    log_density: Chebyshev


def log_odds(hurst: float, x: Floats) -> Floats:
    """log(P(X <= x) / P(X > x)), which is infinite where a tail has underflowed."""
    values = np.copysign(np.inf, x)
    for panel, inside in _panels_holding(hurst, _layout(hurst)[0], x):
        values[inside] = panel.log_odds(x[inside])
    return values


def log_density(hurst: float, x: Floats) -> Floats:
    values = np.full(x.shape, -np.inf)
    for panel, inside in _panels_holding(hurst, _layout(hurst)[0], x):
        values[inside] = panel.log_density(x[inside])
    return values


def quantile(hurst: float, target: Floats) -> Floats:
    """The x whose log-odds are `target`, by Newton's method within its panel."""
    edges, levels = _layout(hurst)[0], _levels(hurst)
    values = np.interp(target, levels, edges)
    for panel, inside in _panels_holding(hurst, levels, target):
        x, wanted, slope = values[inside], target[inside], panel.log_odds.deriv()
        for _ in range(_NEWTON_STEPS):
            x = np.clip(x - (panel.log_odds(x) - wanted) / slope(x), *slope.domain)
        values[inside] = x
    return values


def _panels_holding(
    hurst: float, edges: Floats, points: Floats
) -> Iterator[tuple[_Panel, NDArray[np.bool_]]]:
    """Each panel between whose edges some points lie, with the mask of those points."""
    numbers = np.searchsorted(edges, points) - 1
    for number in np.unique(numbers).tolist():
        if 0 <= number < len(edges) - 1:
            yield _panel(hurst, number), numbers == number


@lru_cache(maxsize=16)
def _levels(hurst: float) -> Floats:
    """The log-odds at the edges of the panels."""
    edges = _layout(hurst)[0]
    return np.append(_panel(hurst, 0).log_odds(edges[0]), log_odds(hurst, edges[1:]))


@lru_cache(maxsize=16)
def _layout(hurst: float) -> tuple[Floats, Floats]:
    """The panels' edges, from underflow to underflow, and where each one's contour crosses."""
    weights, sizes = spectrum(hurst), np.exp(_LOG_SADDLES)
    left_edges, left_crossings = _side(weights, -sizes)
    right_edges, right_crossings = _side(weights, 1 / (1 / weights.radius + 1 / sizes))
    edges = np.concatenate([left_edges[::-1], [0], right_edges])
    return edges, np.concatenate([left_crossings[::-1], right_crossings])


def _side(weights: Spectrum, saddles: Floats) -> tuple[Floats, Floats]:
    """The far edge and the crossing of each panel, going out from 0 on the side of `saddles`."""
    x = weights.cgf(saddles, 1) - 1 / saddles  # for which each is the saddle of exp(K - c x) / c
    # The tail is about exp(-integral of c dx), and the tilted variance is dx / dc.
    decay = np.cumsum(np.abs(saddles[:-1] * np.diff(x)))
    deviations = np.sqrt(np.abs(np.diff(saddles) * np.diff(x)))
    spans = np.maximum(deviations / _PANEL_DEVIATIONS, np.diff(_LOG_SADDLES) / _PANEL_LOG_SADDLES)
    count = np.append(0, np.cumsum(spans))  # of panels, up to each saddle
    outward = np.sign(saddles[0])
    first = np.argmax(outward * x > 0)
    start = np.interp(0, outward * x[: first + 1], count[: first + 1])
    end = np.interp(_UNDERFLOW + decay[first], decay, count[1:])
    marks = np.arange(start, end, 1.0)
    return np.interp(marks + 1, count, x), np.interp(marks + 1 / 2, count, saddles)


@lru_cache(maxsize=1024)
def _panel(hurst: float, number: int) -> _Panel:
    edges, crossings = _layout(hurst)
    ends, c = edges[number : number + 2], crossings[number]
    nodes = chebyshev.chebpts2(_DEGREE + 1)
    x = ends.mean() + (ends[1] - ends[0]) / 2 * nodes
    z, log_weights = _contour(spectrum(hurst), c, ends[0])
    exponents = log_weights - np.multiply.outer(x, z)
    log_scale = exponents[:, 0].real
    with np.errstate(under="ignore"):
        terms = np.exp(exponents - log_scale[:, None])
        log_tail = log_scale + np.log(np.abs((terms @ (1 / z)).imag))
        odds = np.sign(c) * (np.log1p(-np.exp(log_tail)) - log_tail)
        density = log_scale + np.log(np.abs(terms.sum(axis=1).imag))
    coefficients = np.linalg.solve(chebyshev.chebvander(nodes, _DEGREE), np.c_[odds, density])
    return _Panel(*(Chebyshev(column, ends) for column in coefficients.T))


def _contour(weights: Spectrum, c: float, least_x: float) -> tuple[Complexes, Complexes]:
    """Points on the upper half of a hyperbola through c, and log(exp(K) dz / pi) at each.

    It goes as far as `least_x` needs. For a larger x the integrand dies sooner.
    """
    width = min(weights.radius - c, (weights.cgf(c, 2) + c**-2) ** -0.5)
    points: list[Complexes] = []
    logarithms: list[Complexes] = []
    heights: list[Floats] = []  # log |term| for least_x
    while not heights or heights[-1][-1] > heights[0][0] - _NEGLIGIBLE:
        s = _STEP * (len(points) * _STRETCH + np.arange(_STRETCH) + 1 / 2)
        z = c + width * (_BEND * (np.cosh(s) - 1) + 1j * np.sinh(s))
        dz = width * (_BEND * np.sinh(s) + 1j * np.cosh(s)) * _STEP
        points.append(z)
        logarithms.append(_cgf(weights, z) + np.log(dz / math.pi))
        heights.append((logarithms[-1] - z * least_x).real)
    return np.concatenate(points), np.concatenate(logarithms)


def _cgf(weights: Spectrum, z: Complexes) -> Complexes:
    """`weights.cgf` for points of like size, which can share one series for the small weights."""
    largest = np.abs(z).max()
    is_small, coefficients = weights.small_weights(largest)
    with np.errstate(under="ignore"):
        series = (z[:, None] / largest) ** np.arange(2, 2 + len(coefficients)) @ coefficients
    w = 2 * np.multiply.outer(z, weights.values[~is_small])
    # Real functions are several times as fast as the complex logarithm.
    logarithms = np.log(np.abs(1 - w)) + 1j * np.angle(1 - w)
    return (series - (w + logarithms) @ weights.copies[~is_small] + weights.remainder * z**2) / 2
