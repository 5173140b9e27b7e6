"""A Gaussian process from its covariance function."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from wicklib import _validation
from wicklib._numbers import Floats
from wicklib._validation import Scalar
from wicklib.algebra.recursion import Index
from wicklib.numerics.matrix_roots import root_on_grid
from wicklib.processes.arguments import Components
from wicklib.processes.families.covariance import CovarianceAndMean
from wicklib.processes.families.family import Family
from wicklib.processes.process import OnTimes
from wicklib.processes.sampling import Sampler, path_shape
from wicklib.processes.verify.inheritance import UNEVALUABLE

_MOST_VALUES = 8192  # in one path: the covariance matrix then takes half a gigabyte
_MOST_COST = 256  # keeps blocks of paths large enough for a fast matrix product

# A function took another branch for floats than for exact numbers if the two values differ by this
# much of the value, and of the variance at time 1 where there is one. Less is rounding.
_CASE, _ROUNDING = 1e-6, 1e-10


class GaussianProcess(Family):
    r"""The Gaussian process with a given covariance and mean.

    .. math:: \kappa[X_t] = m(t), \quad \kappa[X_s, X_t] = R(s, t), \quad \kappa_n = 0 \ (n > 2)

    Sampling factors the covariance of the whole grid, so a path may hold 8,192 values at most.
    Functions written with SymPy also take symbolic times.

    The functions need only be defined at the times in use. The number of components is read from
    the covariance at time 0, or failing that at time 1; if it has a value at neither, the process
    is scalar.

    Parameters
    ----------
    covariance
        `covariance(s, t)` is Cov(X_s, X_t); for a vector process, the matrix of Cov(X_s^i, X_t^j).
    mean
        `mean(t)` is E X_t; by default 0.

    See Also
    --------
    FractionalBrownian : Sampled far faster, on any number of steps.
    GaussianMixture : A Gaussian process times a random matrix.

    References
    ----------
    Corollary 3.9 of the paper, and the chapter :doc:`/book/3-integrals/gaussian-mixtures`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> t = sp.Symbol("t")
    >>> wl.GaussianProcess(lambda a, b: sp.exp(-((b - a) ** 2))).cumulant(0, t)
    exp(-t**2)
    """

    is_gaussian = True

    def __init__(
        self, covariance: Callable[[Any, Any], Any], *, mean: Callable[[Any], Any] | None = None
    ) -> None:
        self._moments = CovarianceAndMean(covariance, mean)
        self.dimension = self._moments.dimension

    def cumulant(self, *times: Scalar, components: Components = None) -> sp.Expr:
        slots = self._slots(times, components)
        function = {1: self._moments.mean, 2: self._moments.covariance}.get(len(slots))
        if function is None:
            return sp.S.Zero
        given, axes = zip(*slots, strict=True)

        def entry(*arguments: Scalar) -> sp.Expr:
            entries = np.array(function(*arguments), dtype=object)
            return _validation.parameter(
                entries.reshape((self.dimension,) * len(slots))[axes], "a cumulant"
            )

        try:
            value = entry(*given)
        except (TypeError, AttributeError):  # it is written with NumPy, and needs floats
            return entry(*(_validation.real(time, "for this function a time") for time in given))
        # `if s == 0.5` is false for SymPy's 1/2, but the sampler passes floats and must agree.
        with suppress(*UNEVALUABLE), np.errstate(all="ignore"):
            on_floats = entry(*map(float, given))
            if (gap := abs(value - on_floats)) > _CASE * abs(value):
                size = np.abs(np.array(self._moments.covariance(1.0, 1.0), dtype=float)).max()
                return on_floats if gap > _ROUNDING * size else value
        return value

    def _mean_formula(self, component: int, times: Floats) -> Floats:
        return self._moments.means(times)[:, component]

    def _two_time_formula(self, index: Index, j: int, u: Floats, v: Floats, scale: float) -> Floats:
        if sum(index) > 1:
            return np.zeros(len(u))
        return scale * self._moments.covariances(u, v)[:, index.index(1), j]

    def _moments_to_measure(self, component: int, grid: Floats) -> tuple[OnTimes, OnTimes]:
        mean, covariance = super()._moments_to_measure(component, grid)
        means, covariances = self._moments.formulae_near(grid)
        diagonal = component * (self.dimension + 1)
        return (
            (lambda u: means(u, u)[:, component]) if means else mean,
            (lambda u, v: covariances(u, v)[:, diagonal]) if covariances else covariance,
        )

    @cached_property
    def _prepared(self) -> dict[bytes, Sampler]:
        """The sampler of the last grid, since Monte Carlo asks again for each chunk."""
        return {}

    def _sampler_formula(self, times: Floats) -> Sampler:
        if sampler := self._prepared.get(times.tobytes()):
            return sampler
        n, d = len(times), self.dimension
        if n * d > _MOST_VALUES:
            raise ValueError(f"a path of {n * d:,} values is past the limit of {_MOST_VALUES:,}")
        blocks = self._moments.covariances(np.repeat(times, n), np.tile(times, n))
        covariance = blocks.reshape(n, n, d, d).transpose(0, 2, 1, 3).reshape(n * d, n * d)
        factor = root_on_grid(covariance, d)
        mean, shape = self._moments.means(times).ravel(), path_shape(times, d)

        def draw(count: int, rng: np.random.Generator) -> Floats:
            return (mean + rng.standard_normal((count, n * d)) @ factor).reshape(count, *shape)

        sampler = Sampler(draw, shape, min(n * d, _MOST_COST))
        self._prepared = {times.tobytes(): sampler}
        return sampler

    def _repr_latex_(self) -> str:
        return rf"$\text{{a Gaussian process in }} \mathbb{{R}}^{{{self.dimension}}}$"
