"""The weights of X_1 = sum of lambda_k (Z_k^2 - 1), and its generating function.

They are sigma times the eigenvalues of the kernel |x - y|^(H - 1) on [0, 1], whose matrix in the
Legendre basis has a closed form. The top third of that matrix's eigenvalues is trusted, and the
rest follow their asymptote. That tail matters: near H = 1/2 it holds most of the variance.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wicklib._numbers import Complexes, Floats
from wicklib.numerics.logarithms import log_remainder

_SIZE = 1200  # of the matrix
TRUSTED = _SIZE // 3

# The tail is integrated over log k by Gauss's rule on panels; past them, it is Gaussian.
_PANELS, _PANEL_WIDTH, _PANEL_POINTS = 20, 2.5, 12
_LEAST_TAIL = 1e-8  # a tail with less of the variance than this is not rescaled by rounding noise

_SMALL = 0.2  # weights with |2 lambda z| below this enter K through a power series
_POWERS = np.arange(2, 25)  # of that series: 0.2^23 is below rounding
_CHUNK = 2048  # points whose logarithms are taken together


def sigma(hurst: float) -> float:
    """The factor in the kernel that gives X_1 the variance 1."""
    return math.sqrt(hurst * (2 * hurst - 1) / 2)


def _symbol(hurst: float) -> float:
    """The c in the Fourier transform c |frequency|^-H of the kernel."""
    return 2 * math.gamma(hurst) * math.sin(math.pi * (1 - hurst) / 2)


def legendre_matrix(hurst: float, degrees: Any) -> Floats:
    """The kernel between orthonormal Legendre polynomials, times sigma: Weber-Schafheitlin."""
    m, n = np.meshgrid(degrees, degrees)
    k = np.arange(m.max() + 1.0)
    # Each ratio of gamma functions by its recurrence, which neither overflows nor loses digits.
    by_sum = np.cumprod([1, *((k + (1 - hurst) / 2) / (k + (3 + hurst) / 2))])
    by_gap = np.cumprod([1, *((k - hurst / 2) / (k + 1 + hurst / 2))])
    corner = 2 / (hurst * (hurst + 1))  # the integral of the kernel over the square
    entries = np.sqrt((2 * m + 1) * (2 * n + 1)) * by_sum[(m + n) // 2] * by_gap[abs(m - n) // 2]
    return np.where((m - n) % 2, 0, sigma(hurst) * corner * entries)


def asymptote(hurst: float, k: Any) -> Any:
    """The weight lambda_k for large k."""
    return sigma(hurst) * _symbol(hurst) * (np.pi * (k - (2 + hurst) / 4)) ** -hurst


class Spectrum(NamedTuple):
    """A sum over all the weights is a sum over `values`, each counted `copies` times.

    Weights too small to list act as a Gaussian variable, of variance `remainder`.
    """

    values: Floats
    copies: Floats
    remainder: float

    @property
    def radius(self) -> float:
        return float(1 / (2 * self.values[0]))

    def power_sum(self, n: int) -> float:
        """The sum of (lambda_k / lambda_1)^n, for n >= 2."""
        with np.errstate(under="ignore"):
            listed = self.copies @ (self.values / self.values[0]) ** n
        return float(listed + (n == 2) * self.remainder / 2 / self.values[0] ** 2)

    def cgf(self, z: Any, order: int = 0) -> Any:
        """A derivative of K, at points that are not on the real axis past the radius."""
        if order == 0:
            values = self.cgf_over_square(np.ravel(z).astype(complex)).reshape(np.shape(z)) * z**2
            return values if np.iscomplexobj(z) else values.real
        w = 2 * np.multiply.outer(z, self.values)
        if order == 1:
            return (self.values * w / (1 - w)) @ self.copies + self.remainder * z
        terms = math.factorial(order - 1) / 2 * (2 * self.values / (1 - w)) ** order
        return terms @ self.copies + (order == 2) * self.remainder

    def small_weights(self, bound: float) -> tuple[NDArray[np.bool_], Floats]:
        """Those for |z| <= bound, and their part of 2 K as a series from (z / bound)^2 on."""
        sizes = 2 * bound * self.values
        is_small = sizes < _SMALL
        with np.errstate(under="ignore"):
            powers = np.vander(sizes[is_small], _POWERS[-1] + 1, increasing=True)[:, _POWERS]
            return is_small, self.copies[is_small] @ powers / _POWERS

    def cgf_over_square(self, z: Complexes) -> Complexes:
        """K(z) / z^2 for a flat array. Points of like size share a series for the small weights."""
        values, octaves = np.empty_like(z), np.frexp(np.abs(z).clip(_SMALL / 4))[1]
        for octave in np.unique(octaves).tolist():
            members, bound = np.flatnonzero(octaves == octave), 2.0**octave
            is_small, series = self.small_weights(bound)
            for start in range(0, len(members), _CHUNK):
                points = z[part := members[start : start + _CHUNK]]
                values[part] = np.polynomial.polynomial.polyval(points / bound, series / bound**2)
                if not is_small.all():
                    terms = log_remainder(2 * np.outer(points, self.values[~is_small]))
                    values[part] += terms @ self.copies[~is_small] / points**2
        return (values + self.remainder) / 2


@lru_cache(maxsize=64)
def spectrum(hurst: float) -> Spectrum:
    """The weights for one Hurst index. Even and odd polynomials do not mix."""
    blocks = (legendre_matrix(hurst, np.arange(parity, _SIZE, 2)) for parity in (0, 1))
    eigenvalues = np.concatenate([np.linalg.eigvalsh(block) for block in blocks])
    leading = np.sort(eigenvalues)[::-1][:TRUSTED]
    # The tail by Euler-Maclaurin: an integral over log k from half a step on, and one correction.
    nodes, weights = np.polynomial.legendre.leggauss(_PANEL_POINTS)
    edges = math.log(TRUSTED + 0.5) + _PANEL_WIDTH * np.arange(_PANELS + 1)
    k = np.exp(edges[:-1, None] + _PANEL_WIDTH / 2 * (nodes + 1)).ravel()
    values = np.concatenate([leading, asymptote(hurst, np.array([TRUSTED, TRUSTED + 1, *k]))])
    counts = _PANEL_WIDTH / 2 * np.tile(weights, _PANELS) * k
    copies = np.concatenate([np.ones(TRUSTED), [-1 / 24, 1 / 24], counts])
    last = math.exp(edges[-1])
    remainder = 2 * asymptote(hurst, last) ** 2 * last / (2 * hurst - 1)
    # The variance is known to be 1, which corrects the small error of the asymptote.
    tail = 2 * copies[TRUSTED:] @ values[TRUSTED:] ** 2 + remainder
    factor = (1 - 2 * leading @ leading) / tail if tail > _LEAST_TAIL else 1
    copies[TRUSTED:] *= factor
    return Spectrum(values, copies, remainder * factor)
