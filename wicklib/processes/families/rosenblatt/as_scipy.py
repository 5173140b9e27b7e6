"""The Rosenblatt distribution, in the form that `scipy.stats` asks for."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from wicklib._numbers import Floats
from wicklib.algebra import recursion
from wicklib.processes.families.rosenblatt import inversion
from wicklib.processes.families.rosenblatt.spectrum import spectrum

# A draw sums this many squares. A gamma variable stands for the rest, and errs from kappa_4 on.
_SUMMED_SQUARES = 100

Shape = tuple[int, ...]


def frozen(hurst: float, scale: float) -> Any:
    """The law of `scale` times X_1. SciPy has no public type for a frozen distribution."""
    return _Distribution(name="rosenblatt", shapes="hurst")(hurst, scale=scale)


class _Distribution(stats.rv_continuous):
    """The law of X_1. The shape parameter is the Hurst index, which may be an array."""

    def _argcheck(self, hurst: Floats) -> Any:
        return (hurst > 0.5) & (hurst < 1)

    def _pdf(self, x: Floats, hurst: Floats) -> Floats:
        return _exp(_for_each_index(inversion.log_density, hurst, x))

    def _cdf(self, x: Floats, hurst: Floats) -> Floats:
        return _probability(_for_each_index(inversion.log_odds, hurst, x))

    def _sf(self, x: Floats, hurst: Floats) -> Floats:
        return _probability(-_for_each_index(inversion.log_odds, hurst, x))

    def _ppf(self, q: Floats, hurst: Floats) -> Floats:
        return _for_each_index(inversion.quantile, hurst, special.logit(q))

    def _isf(self, q: Floats, hurst: Floats) -> Floats:
        return _for_each_index(inversion.quantile, hurst, -special.logit(q))

    def _munp(self, n: int, hurst: Floats) -> Floats:
        return np.vectorize(_moment, otypes=[float])(hurst, n)

    def _rvs(self, hurst: Floats, size: Shape, random_state: np.random.Generator) -> Floats:
        return _for_each_index(
            lambda index, places: _draws(index, len(places), random_state), hurst, np.empty(size)
        )


def _for_each_index(
    function: Callable[[float, Floats], Floats], hurst: Floats, points: Floats
) -> Floats:
    """Apply `function` to each Hurst index, and the flat array of the points that go with it."""
    indices, points = np.broadcast_arrays(hurst, np.asarray(points, dtype=float))
    values = np.full(points.shape, np.nan)
    for index in np.unique(hurst).tolist():
        chosen = indices == index
        values[chosen] = function(index, points[chosen])
    return values


def _exp(logarithms: Floats) -> Floats:
    with np.errstate(under="ignore"):
        return np.exp(logarithms)


def _probability(log_odds: Floats) -> Floats:
    return _exp(special.log_expit(log_odds))  # `expit` is zero before the smallest doubles


def _moment(hurst: float, order: int) -> float:
    orders: list[recursion.Index] = [(k,) for k in range(int(order) + 1)]
    cumulants = {k: float(spectrum(float(hurst)).cgf(0.0, k[0])) for k in orders[2:]}
    return float(recursion.exponential(cumulants, orders, 1.0)[orders[-1]])


def _draws(hurst: float, count: int, rng: np.random.Generator) -> Floats:
    """The leading squares, and a gamma variable with the variance and skew of the rest."""
    weights = spectrum(hurst)

    def cumulant_of_rest(n: int) -> float:
        power_sum = (weights.copies * weights.values**n)[_SUMMED_SQUARES:].sum()
        return float(2 ** (n - 1) * math.factorial(n - 1) * power_sum)

    variance = cumulant_of_rest(2) + weights.remainder
    scale = cumulant_of_rest(3) / (2 * variance)
    total = rng.gamma(variance / scale**2, scale, count) - variance / scale
    for weight in weights.values[:_SUMMED_SQUARES]:
        total += weight * (rng.standard_normal(count) ** 2 - 1)
    return total
