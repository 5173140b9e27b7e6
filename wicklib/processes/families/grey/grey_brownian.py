"""Grey Brownian motion: fractional Brownian motion with a Mittag-Leffler variance."""

import math
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from wicklib import _validation
from wicklib._numbers import Complexes, Floats
from wicklib._validation import Scalar
from wicklib.algebra.model import Rate
from wicklib.algebra.recursion import Index
from wicklib.laws.law import Law
from wicklib.numerics.logarithms import AxisTable
from wicklib.processes.arguments import read_horizon
from wicklib.processes.families.fractional import FractionalBrownian, shown
from wicklib.processes.families.grey import mittag_leffler
from wicklib.processes.families.mixture import Mixture
from wicklib.processes.families.self_similar import SelfSimilar, UnitLaw

# Cells per unit of an `AxisTable`. As beta nears 1, the zeros of M near the axis and need more.
_CELLS, _FINE_CELLS, _FINE_BETA = 32, 128, 0.9
_CANCELLING = 4  # past theta^2 = -4, 1 + erf(theta^2 / 2) loses more than two digits


@lru_cache(maxsize=16)
def _tables(beta: float) -> tuple[AxisTable, AxisTable]:
    """K(z) / z^2 and K'(z) / z at time 1, where K(z) = log E_beta(z^2 / 2)."""
    cells = _CELLS if beta < _FINE_BETA else _FINE_CELLS
    return (
        AxisTable(lambda z: mittag_leffler.log_over_argument(beta, z**2 / 2) / 2, cells),
        AxisTable(lambda z: mittag_leffler.log_slope(beta, z**2 / 2), cells),
    )


class _GreyLaw(UnitLaw):
    """The law of sqrt(S) Z, with Z standard Gaussian."""

    def __init__(self, beta: sp.Expr) -> None:
        super().__init__(1, "a Mittag-Leffler function", has_floats=beta.has(sp.Float))
        self._beta, self.is_gaussian = beta, bool((beta - 1).is_zero)

    @property
    def index(self) -> float:
        return _validation.real(self._beta, "beta")

    def cumulant_of_variance(self, n: int) -> sp.Expr:
        """The cumulant of order n of S."""
        if self.is_gaussian:
            return sp.S(int(n == 1))
        if self._beta.is_Float:
            return sp.factorial(n) * mittag_leffler.log_coefficient(self.index, n)
        s = sp.Dummy()
        variance = Law.from_moments(lambda k: sp.factorial(k) / sp.gamma(self._beta * k + 1), s)
        return variance.cumulant(*[s] * n)

    def cumulant(self, index: Index) -> sp.Expr:
        n, is_odd = divmod(index[0], 2)
        if is_odd:
            return sp.S.Zero
        return sp.expand_mul(sp.factorial2(2 * n - 1) * self.cumulant_of_variance(n))

    def tilted_moment(self, index: Index, rate: Rate) -> sp.Expr:
        if self._beta != sp.S.Half:
            return super().tilted_moment(index, rate)
        # M' = theta^3 M + 2 theta / sqrt(pi), so each derivative is p M + q / sqrt(pi).
        (r,), theta = rate, sp.Poly(sp.Dummy())
        p, q = theta**0, theta * 0
        for _ in range(index[0]):
            p, q = p.diff() + theta**3 * p, q.diff() + 2 * theta * p
        is_wave = not r.is_number and r.as_coefficient(sp.I) is not None  # of any frequency
        cancels = is_wave or (sp.re(r**2) + _CANCELLING).is_negative
        tail = sp.erfc(-(r**2) / 2) if cancels else 1 + sp.erf(r**2 / 2)
        return p.as_expr(r) * sp.exp(r**4 / 4) * tail + q.as_expr(r) / sp.sqrt(sp.pi)

    def derivative(self, order: int, rate: sp.Expr) -> sp.Expr:
        return mittag_leffler.derivative(self.index, complex(rate), order)

    def cgf_over_square(self, z: Complexes) -> Complexes:
        return np.full_like(z, 1 / 2) if self.is_gaussian else _tables(self.index)[0](z)

    @cached_property
    def radius(self) -> sp.Expr | None:
        if self.is_gaussian or not self._beta.is_number:
            return sp.oo if self.is_gaussian else None
        return sp.Float(math.sqrt(2 * mittag_leffler.nearest_zero(self.index)))

    def deviations(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws of sqrt(S): Kanter's formula for a one-sided stable variable, to the -beta / 2."""
        if self.is_gaussian:
            return np.ones(count)
        beta, angle = self.index, np.pi * (1 - rng.random(count))
        sines = np.sin(beta * angle) ** beta * np.sin((1 - beta) * angle) ** (1 - beta)
        return np.sqrt(np.sin(angle) / sines * rng.exponential(size=count) ** (1 - beta))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return self.deviations(size, rng)[:, None] * rng.standard_normal((size, 1))


class GreyBrownian(SelfSimilar, Mixture):
    r"""Grey Brownian motion: fractional Brownian motion B with an independent random variance S.

    .. math:: X_t = \sqrt{S} \, B_t, \qquad \mathbb{E} S^k = \frac{k!}{\Gamma(\beta k + 1)}

    M is entire, and the complex zeros of the Mittag-Leffler function set the radius, which is
    found to about twelve digits.

    Parameters
    ----------
    hurst
        The Hurst index H of B, strictly between 0 and 1.
    beta
        In (0, 1]. For 1 this is fractional Brownian motion. Unless it is exactly 1/2 or 1, the
        mean of an exponential is a float, or holds the function K of `Process.law`.

    See Also
    --------
    GaussianMixture : Any other random factor.

    References
    ----------
    Example 3.13 of the paper, and the chapter :doc:`/book/3-integrals/gaussian-mixtures`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> process = wl.GreyBrownian(0.7, sp.Rational(1, 2))
    >>> round(process.radius(1), 11)
    2.19482121174
    """

    def __init__(self, hurst: Scalar, beta: Scalar) -> None:
        self._noise = FractionalBrownian(hurst)
        self._exponent = self._noise.hurst
        self._beta = _validation.parameter(beta, "beta")
        if self._beta.is_nonpositive or (self._beta - 1).is_positive:
            raise ValueError(f"beta must lie in (0, 1], but is {beta}")

    @property
    def hurst(self) -> sp.Expr:
        """The Hurst index H."""
        return self._exponent

    @property
    def beta(self) -> sp.Expr:
        """The index of the Mittag-Leffler function."""
        return self._beta

    @cached_property
    def is_gaussian(self) -> bool:  # type: ignore[override]
        """Whether beta is 1."""
        return self._unit_law.is_gaussian

    @property
    def _unit_law(self) -> _GreyLaw:
        return _GreyLaw(self._beta)

    @property
    def _unit_radius(self) -> float:  # type: ignore[override]
        _validation.real(self._beta, "beta")
        return float(self._unit_law.radius or math.inf)

    def radius(self, horizon: float) -> float:
        return self._unit_radius / float(self._growth(np.array(read_horizon(horizon))))

    def law(self, time: Scalar, *variables: sp.Symbol) -> Law:
        if self._unit_law.is_gaussian:
            return self._noise.law(time, *variables)
        return super().law(time, *variables)

    def _cumulant_of_squares(self, pairs: list[tuple[int, int]]) -> sp.Expr:
        return self._unit_law.cumulant_of_variance(len(pairs))

    def _unit_term(self, index: Index, j: int) -> sp.Expr:
        n, unit = (index[0] + 1) // 2, self._unit_law
        if unit.is_gaussian:
            return sp.S(int(n == 1))
        return mittag_leffler.log_coefficient(unit.index, n) * 2 * n / 2**n

    def _tilted_increment(self, u: Floats, v: Floats, theta: Complexes) -> Complexes:
        """theta Cov(B_u, B_v - B_u) (E_beta' / E_beta)(theta^2 u^(2H) / 2)."""
        covariance = self._noise_covariance(u, v) - self._noise_covariance(u, u)
        slope = _tables(self._unit_law.index)[1](self._growth(u)[:, None] * theta)
        return covariance[:, None] * theta * slope

    def _matrices(self, count: int, rng: np.random.Generator) -> Floats:
        return self._unit_law.deviations(count, rng).reshape(count, 1, 1)

    def __repr__(self) -> str:
        return f"GreyBrownian({shown(self.hurst)}, {shown(self._beta)})"

    def _repr_latex_(self) -> str:
        parameters = rf"H = {sp.latex(self.hurst)},\ \beta = {sp.latex(self._beta)}"
        return rf"$\text{{grey Brownian motion}},\ {parameters}$"
