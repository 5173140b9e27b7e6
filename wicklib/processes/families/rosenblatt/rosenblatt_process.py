"""The Rosenblatt process as a `Process`."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from wicklib import _validation
from wicklib._numbers import Complexes, Floats
from wicklib._validation import Scalar
from wicklib.algebra import recursion
from wicklib.algebra.recursion import Index
from wicklib.numerics import logarithms
from wicklib.processes.arguments import Components, read_horizon, require_finite_cgf
from wicklib.processes.families.fractional import FractionalBrownian
from wicklib.processes.families.rosenblatt import increments, joint, squared_noise
from wicklib.processes.families.rosenblatt.spectrum import TRUSTED, asymptote, spectrum
from wicklib.processes.families.self_similar import SelfSimilar, UnitLaw
from wicklib.processes.sampling import Sampler

_MOST_EIGENVALUES = 10**8  # 800 MB
_MOST_BIAS_STEPS = 10**7  # a few seconds
_CELLS = 16  # to a unit of the table of K, whose singularities are at least pi / 4 away


def _from_trace(order: int, trace: float) -> sp.Expr:
    """A cumulant of double integrals, from the trace of the product of their kernels."""
    return 2 ** (order - 1) * sp.factorial(order - 1) * sp.Float(trace)


@lru_cache(maxsize=16)
def _table(hurst: float) -> logarithms.AxisTable:
    return logarithms.AxisTable(spectrum(hurst).cgf_over_square, _CELLS)


class _RosenblattLaw(UnitLaw):
    """The law of the sum of lambda_k (Z_k^2 - 1)."""

    def __init__(self, hurst: float) -> None:
        super().__init__(1, "the Rosenblatt spectrum", has_floats=True)
        self._hurst, self._spectrum = hurst, spectrum(hurst)
        self.edge = self._spectrum.radius
        self.radius = sp.Float(self.edge)

    def cumulant(self, index: Index) -> sp.Expr:
        (n,) = index
        if n <= 2:
            return sp.Integer(n - 1)
        return _from_trace(n, self._spectrum.power_sum(n)) * sp.Float(self._spectrum.values[0]) ** n

    def derivative(self, order: int, rate: sp.Expr) -> sp.Expr:
        z, orders = complex(rate), list(recursion.below((order,)))
        cumulants = {k: complex(self._spectrum.cgf(z, k[0])) for k in orders[1:]}
        moment = recursion.exponential(cumulants, orders, 1.0)[order,]
        return sp.expand(sp.exp(sp.sympify(complex(self._spectrum.cgf(z)))).evalf() * moment)

    def cgf_over_square(self, z: Complexes) -> Complexes:
        return _table(self._hurst)(z)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return Rosenblatt(self._hurst).marginal(1).rvs(size, random_state=rng)[:, None]


class Rosenblatt(SelfSimilar):
    r"""The self-similar process in the second chaos with the covariance of fBm.

    .. math:: X_t \overset{d}{=} t^H \sum_k \lambda_k (Z_k^2 - 1)

    From H = 0.51 to 0.99, one-time cumulants are good to 1e-9 relative, and to 1e-6 when all times
    are equal but for one later time. Others are good to 1e-4, for up to eight different times
    within a factor 1e9. Paths have the exact covariance; `sampler_bias` says what they lack.

    Parameters
    ----------
    hurst
        The Hurst index H, a number strictly between 1/2 and 1.

    See Also
    --------
    FractionalBrownian : The Gaussian process with this covariance.
    SecondChaosProcess : Finitely many Gaussians, with exact results.

    References
    ----------
    Proposition 5.4 and Corollary 5.5 of the paper, and the chapter
    :doc:`/book/5-second-chaos/rosenblatt`.

    Examples
    --------
    >>> import wicklib as wl
    >>> process = wl.Rosenblatt(0.7)
    >>> round(process.cumulant(1, 1, 1), 9), round(process.radius(1), 4)
    (2.067068891, 0.793)
    """

    def __init__(self, hurst: Scalar) -> None:
        self._hurst = _validation.real(hurst, "the Hurst index")
        if not 0.5 < self._hurst < 1:
            raise ValueError(f"the Hurst index must lie strictly between 1/2 and 1, but is {hurst}")
        self._brownian, self._exponent = FractionalBrownian(hurst), sp.Float(self._hurst)

    @property
    def hurst(self) -> float:
        """The Hurst index H."""
        return self._hurst

    @property
    def _unit_law(self) -> _RosenblattLaw:
        return _RosenblattLaw(self._hurst)

    def eigenvalues(self, n: int) -> Floats:
        r"""The largest weights of the independent squares that make up X_1.

        .. math:: X_1 = \sum_k \lambda_k (Z_k^2 - 1)

        Parameters
        ----------
        n
            How many.

        Returns
        -------
        numpy.ndarray
            In decreasing order. The first fifty are good to 1e-10. Past the 400th they are the
            asymptote, good to 1e-6.

        See Also
        --------
        Rosenblatt.marginal : The law that they define.

        References
        ----------
        Proposition 5.4 of the paper, and the chapter :doc:`/book/5-second-chaos/rosenblatt`.

        Examples
        --------
        >>> import wicklib as wl
        >>> wl.Rosenblatt(0.7).eigenvalues(3).round(6)
        array([0.630528, 0.160438, 0.110702])
        """
        n = _validation.count(n, "n")
        if n > _MOST_EIGENVALUES:
            raise ValueError(f"{n:,} eigenvalues are past the limit of {_MOST_EIGENVALUES:,}")
        tail = asymptote(self._hurst, np.arange(TRUSTED + 1, n + 1))
        return np.concatenate([spectrum(self._hurst).values[: min(n, TRUSTED)], tail])

    def marginal(self, time: float = 1.0) -> Any:
        """The law at one time, as SciPy has them.

        Parameters
        ----------
        time
            A positive number.

        Returns
        -------
        scipy.stats frozen distribution
            Its distribution function is good to 1e-8, and both tails keep their relative accuracy.

        See Also
        --------
        Process.law : The same law, for Appell polynomials and Wick products.

        References
        ----------
        Proposition 5.4 of the paper, and the chapter :doc:`/book/5-second-chaos/rosenblatt`.

        Examples
        --------
        >>> import wicklib as wl
        >>> float(wl.Rosenblatt(0.7).marginal(1).cdf(0).round(8))
        0.61690059
        """
        from wicklib.processes.families.rosenblatt.as_scipy import frozen

        time = _validation.real(time, "the time", sign="positive")
        return frozen(self._hurst, time**self._hurst)

    def sampler_bias(self, steps: int) -> float:
        r"""The relative error in the third cumulant of the last value of sampled paths.

        .. math:: \kappa_3(\text{sampled } X_1) / \kappa_3(X_1) - 1

        Parameters
        ----------
        steps
            The number of steps in a path.

        Returns
        -------
        float
            It is computed, not simulated, and is below 0.5% for H >= 0.55 and any number of steps.

        See Also
        --------
        Process.sample : The sampler.

        References
        ----------
        Proposition 5.4 of the paper, and the chapter :doc:`/book/5-second-chaos/rosenblatt`.

        Examples
        --------
        >>> import wicklib as wl
        >>> round(wl.Rosenblatt(0.55).sampler_bias(16), 4)
        -0.0024
        """
        steps = _validation.count(steps, "steps", minimum=1)
        if steps > _MOST_BIAS_STEPS:
            raise ValueError(f"{steps:,} steps are past the limit of {_MOST_BIAS_STEPS:,}")
        exact = float(self._unit_law.cumulant((3,)))
        return squared_noise.third_cumulant(self._hurst, steps) / exact - 1

    def radius(self, horizon: float) -> float:
        return spectrum(self._hurst).radius / read_horizon(horizon) ** self._hurst

    def cumulant(self, *times: Scalar, components: Components = None) -> Any:
        r"""The joint cumulant at some times. At one time it follows from the weights.

        .. math:: \kappa_n(X_t) = 2^{n-1} (n-1)! \, t^{nH} \sum_k \lambda_k^n \qquad (n \ge 2)

        Parameters
        ----------
        *times
            Symbolic times must be all equal, or only two.
        components
            Not needed, since the process is scalar.

        Returns
        -------
        float or sympy.Expr
            An expression for symbolic times, or for a cumulant that outgrows floats.

        See Also
        --------
        Rosenblatt.eigenvalues : The weights.

        References
        ----------
        Proposition 5.4 of the paper, and the chapter :doc:`/book/5-second-chaos/rosenblatt`.

        Examples
        --------
        >>> import wicklib as wl
        >>> round(wl.Rosenblatt(0.7).cumulant(1, 1, 1), 6)
        2.067069
        """
        given = [time for time, _ in self._slots(times, components)]
        order, is_numerical = len(given), all(time.is_number for time in given)
        if order <= 2 or any(time.is_zero for time in given):
            value = self._brownian.cumulant(*given)
        elif len(set(given)) == 1:
            value = self._unit_law.cumulant((order,)) * given[0] ** (order * self._brownian.hurst)
        else:
            *early, last = sorted(_validation.real(t, "a time in a joint cumulant") for t in given)
            value = self._before_one(np.divide(early, last)) * sp.Float(last) ** (
                order * self._hurst
            )
        return float(value) if is_numerical and math.isfinite(float(value)) else value

    def _before_one(self, early: Floats) -> sp.Expr:
        """The cumulant of X_1 with the values at two or more earlier times, in increasing order."""
        if early[0] != early[-1]:
            return _from_trace(len(early) + 1, joint.cyclic_trace(self._hurst, [*early, 1.0]))
        scale = spectrum(self._hurst).radius / early[0] ** self._hurst
        (term,) = Rosenblatt._two_time_formula(self, (len(early),), 0, early[:1], np.ones(1), scale)
        return sp.factorial(len(early)) * term / sp.Float(scale) ** len(early)

    def _two_time_formula(self, index: Index, j: int, u: Floats, v: Floats, scale: float) -> Floats:
        (order,), weights = index, spectrum(self._hurst)
        if order == 1:
            return self._brownian._two_time(index, j, u, v, scale)
        size = self._growth(u)
        term = 2 * weights.power_sum(order + 1) * (weights.values[0] * size) ** 2
        if (v != u).any():
            term += increments.cumulants(self._hurst, order, u, v)
        with np.errstate(under="ignore", over="ignore"):
            return scale * (scale * size / weights.radius) ** (order - 1) * term

    def _tilted_increment(self, u: Floats, v: Floats, theta: Complexes) -> Complexes:
        z = self._growth(u)[:, None] * theta
        require_finite_cgf(z.real < spectrum(self._hurst).radius, u[:, None], theta)
        across, variance = (self._brownian._two_time((1,), 0, u, w, 1.0) for w in (v, u))
        return theta * increments.tilted(self._hurst, u, v, across - variance, z)

    def _sampler_formula(self, times: Floats) -> Sampler:
        return squared_noise.sampler(self._hurst, times)

    def __repr__(self) -> str:
        return f"Rosenblatt({self._hurst!r})"

    def _repr_latex_(self) -> str:
        return rf"$\text{{Rosenblatt process}},\ H = {self._hurst!r}$"
