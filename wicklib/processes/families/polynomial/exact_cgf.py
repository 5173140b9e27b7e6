"""K in closed form for a polynomial of random variables, where it has one.

X is a combination of monomials, with coefficients that depend on time. Its generating function is
known if it is quadratic in Gaussians, linear in independent variables whose M is a formula, any
polynomial of a law with a few atoms, or the square of a uniform variable.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.polynomial.polynomial import polyval

from wicklib import _numbers
from wicklib._numbers import Complexes, Floats
from wicklib.algebra import exponentials
from wicklib.algebra.recursion import Index, axes_of
from wicklib.laws.law import Law
from wicklib.numerics import logarithms
from wicklib.numerics.matrix_roots import symmetric_root
from wicklib.processes.arguments import require_finite_cgf

# K of the centred monomials, for rates whose last axis runs over the monomials.
Formula = Callable[[Complexes], Complexes]

_ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)
_MOST_TERMS = 256  # of M, which SymPy then handles in about a second
_SAME = 1e-10  # the relative gap that rounding may leave between two formulae for M
# Below this |rate| times the scale of X, a formula for K loses more digits than its series omits.
_NEAR_ZERO, _SERIES_ORDER = 0.02, 8
_NEAR_ONE = 0.5  # exponents below this go through the series of exp
_FACTORIALS = np.cumprod(np.r_[1.0, 1:18])  # of that series: 0.5^18 / 18! is below rounding
_GAUSS_POINTS = 12  # are exact to rounding for an exponent that varies by 2 at most


class Quadratic(NamedTuple):
    """X - E X = b.z + z.A.z - Tr A for standard Gaussians z, with leading axes for the times."""

    linear: Floats  # b
    kernel: Floats  # A

    def centred_cgf(self, time: Floats, theta: Complexes) -> Complexes:
        """In the eigenvectors of A, X is a sum of independent b_k z + lambda_k (z^2 - 1)."""
        weights, axes = np.linalg.eigh(self.kernel)
        slopes = np.einsum("...a,...ak->...k", self.linear, axes)
        total = np.zeros(np.broadcast_shapes(time.shape, theta.shape), dtype=complex)
        for k in range(weights.shape[-1]):
            w = 2 * weights[..., k] * theta
            require_finite_cgf(w.real < 1, time, theta)
            total += logarithms.log_remainder(w) + (slopes[..., k] * theta) ** 2 / (1 - w)
        return np.asarray(total / 2, dtype=complex)

    def with_other(self, other: "Quadratic", n: int, scale: float) -> Floats:
        """kappa[X (n times), Y] scale^n / n!, for Y = c.z + z.B.z and one axis of times.

        It is the term in theta^n of the mean of Y under the weight exp(theta X), which makes z
        Gaussian with the covariance S = 1 / (1 - 2 theta A) and the mean theta S b.
        """
        weights, axes = np.linalg.eigh(2 * scale * self.kernel)
        b, c = (np.einsum("ta,tak->tk", v, axes) for v in (scale * self.linear, other.linear))
        kernel = axes.swapaxes(1, 2) @ other.kernel @ axes
        means = b * weights ** np.arange(n)[:, None, None]  # the terms in theta, ..., theta^n
        return (
            np.einsum("tkk,tk->t", kernel, weights**n)
            + np.einsum("tk,tk->t", c, means[-1])
            + np.einsum("ita,tab,itb->t", means[:-1], kernel, means[:-1][::-1])
        )


class Gaussians:
    """Monomials of degree two at most in Gaussian variables."""

    def __init__(self, mean: Floats, covariance: Floats, powers: Sequence[Index]) -> None:
        # In standard Gaussians z, each variable is a row of `rows` times (1, z), and so is 1.
        rows = np.eye(len(mean) + 1)
        rows[1:] = np.c_[mean, symmetric_root(covariance).T]
        factors = [[k + 1 for k in axes_of(index)] for index in powers]
        self._left, self._right = (rows[[[*f, 0, 0][side] for f in factors]] for side in (0, 1))

    def quadratic(self, coefficients: Floats) -> Quadratic:
        """For coefficients whose last axis runs over the monomials."""
        form = (self._left.T * coefficients[..., None, :]) @ self._right
        form = (form + form.swapaxes(-1, -2)) / 2
        return Quadratic(2 * form[..., 0, 1:], form[..., 1:, 1:])


def _log_sum(exponents: Complexes, factors: Floats | Complexes) -> Complexes:
    """log of the sum of factors exp(exponents) over the last axis, with no overflow."""
    top = exponents.real.max(axis=-1)
    return top + np.log((factors * np.exp(exponents - top[..., None])).sum(axis=-1))


class _Atoms:
    """Any monomials of a law with finitely many values."""

    def __init__(self, points: Floats, masses: Floats, powers: Sequence[Index]) -> None:
        values = np.prod(points[:, None] ** np.array(powers), axis=2)
        self._deviations, self._masses = values - masses @ values, masses

    def __call__(self, rates: Complexes) -> Complexes:
        from scipy.special import log1p  # NumPy's loses digits for small complex numbers

        exponents = rates @ self._deviations.T
        if self._masses.max() > 1 / 2 and not exponents.real.any():  # then M cannot circle 0
            heaviest = exponents[..., self._masses.argmax()]
            far = heaviest + _log_sum(exponents - heaviest[..., None], self._masses)
        else:
            far = logarithms.along_rays(lambda e: _log_sum(e, self._masses), exponents)
        remainders = exponents**2 * polyval(exponents, 1 / _FACTORIALS[2:])  # of exp
        near = log1p(remainders @ self._masses)
        return np.where(np.abs(exponents).max(axis=-1) < _NEAR_ONE, near, far)


class _UniformSquare:
    """The square of a variable that is uniform between two ends. Near 0, Gauss's rule serves."""

    def __init__(self, a: float, b: float) -> None:
        self._ends, self._mean = np.array([a, b]), (a * a + a * b + b * b) / 3
        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        self._rule = _Atoms((a + (b - a) * (nodes[:, None] + 1) / 2), weights / 2, [(2,)])

    def __call__(self, rates: Complexes) -> Complexes:
        if rates.imag.any():
            values = logarithms.along_rays(self._any_branch, rates)
        else:
            values = np.array(self._any_branch(rates).real, dtype=complex)
        (a, b), sizes = self._ends, np.abs(rates[..., 0])
        is_near = sizes * (b - a) * max(-a, b) < 1
        values[is_near] = self._rule(rates[is_near])
        return values

    def _any_branch(self, rates: Complexes) -> Complexes:
        from scipy.special import erfcx

        # exp(-q^2 y^2) has the primitive sign(y) (1 - erfc(q |y|)) sqrt(pi) / 2q.
        (a, b), q = self._ends, np.sqrt(-rates)
        signs = np.sign(self._ends) * [1, -1]
        factors, exponents = signs * erfcx(q * np.abs(self._ends)), rates * self._ends**2
        if signs.sum():
            factors = np.concatenate([factors, np.full_like(q, -signs.sum())], axis=-1)
            exponents = np.concatenate([exponents, np.zeros_like(q)], axis=-1)
        factors *= math.sqrt(math.pi) / (2 * q * (b - a))
        return _log_sum(exponents - rates * self._mean, factors)


class _Variable:
    """K of one centred variable, factor by factor of M, so that it neither wraps nor underflows."""

    def __init__(self, law: Law, mgf: sp.Expr, rate: sp.Symbol) -> None:
        self._law = law
        orders = range(2, _SERIES_ORDER + 1)
        cumulants = [float(law.cumulant(*law.variables * n)) for n in orders]
        self._series = np.array(cumulants) / _FACTORIALS[orders]
        # Rare large values bring a singularity nearer than the standard deviation suggests.
        ratios = [
            abs(c / self._series[0]) ** (1 / k) for k, c in enumerate(self._series) if k and c
        ]
        self._scale = max([math.sqrt(cumulants[0]), *ratios])
        exponent, self._winding = sp.S.Zero, []
        for factor, power in _factors(mgf):
            if isinstance(factor, sp.exp):
                exponent += power * (factor.exp - factor.exp.subs(rate, 0))
            elif (unit := factor / factor.as_leading_term(rate)).diff(rate, 2) == 0:
                exponent += power * sp.log(unit)  # a ray from 1 crosses no cut
            else:
                self._winding.append((float(power), _numbers.compiled(unit, [rate])))
        self._exponent = _numbers.compiled(exponent, [rate])

    def _formula(self, rates: Complexes) -> Complexes:
        values = self._exponent(rates) + 0 * rates
        return values + sum(power * _log_along_rays(f, rates) for power, f in self._winding)

    def meets_its_series(self) -> bool:
        """Whether the formula, which SymPy has rearranged, is right where the series ends."""
        rates = _NEAR_ZERO / (self._scale or 1) * np.array([1, 1j, -1, -1j])
        with np.errstate(all="ignore"):
            return np.allclose(
                self._formula(rates), rates**2 * polyval(rates, self._series), atol=0
            )

    def __call__(self, rates: Complexes) -> Complexes:
        for extreme in {rates.real.min(initial=0), rates.real.max(initial=0)} - {0}:
            self._law.expect(sp.exp(extreme * self._law.variables[0]))  # refuses if it is infinite
        series = rates**2 * polyval(rates, self._series)
        return np.where(np.abs(rates) * self._scale < _NEAR_ZERO, series, self._formula(rates))


def _log_along_rays(f: logarithms.Analytic, rates: Complexes) -> Complexes:
    """log f, on the branch that is continuous from f(0) = 1."""
    return logarithms.along_rays(lambda z: np.log(f(z[:, 0])), rates[..., None])


def _factors(f: sp.Expr, power: sp.Expr = sp.S.One) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs of a base and a constant power, whose product is a multiple of f^power near 0."""
    f = sp.factor(f) if f.is_Add and f.is_polynomial() else f
    if f.is_Mul:
        return [pair for factor in f.args for pair in _factors(factor, power)]
    if f.is_Pow and f.exp.is_number:
        return _factors(f.base, power * f.exp)
    return [] if f.is_number else [(f, power)]


def _mgf(law: Law, rates: Sequence[sp.Symbol]) -> sp.Expr | None:
    """M as an elementary formula in the rates alone, if the law has one."""
    try:  # with the factor i, `expect` does not take a real part, which would not be analytic
        mgf = law.expect(sp.I * sp.exp(sp.Matrix(rates).dot(law.variables)))
    except ValueError:
        return None
    mgf = _numbers.exact(sp.Add(*(term / sp.I for term in sp.Add.make_args(mgf))))
    functions = (f for f in mgf.atoms(sp.Function, sp.Integral, sp.Sum) if f.has(*rates))
    is_elementary = all(isinstance(f, _ELEMENTARY) for f in functions)
    return mgf if is_elementary and mgf.free_symbols <= set(rates) else None


def _atoms(f: sp.Expr, rates: Sequence[sp.Symbol]) -> tuple[Floats, Floats] | None:
    """The points and the masses, if f is a sum of constants times exp(rates . point)."""
    with suppress(ValueError, TypeError):
        terms = exponentials.split(f, rates)
        return np.array(list(terms), dtype=float), np.array(list(terms.values()), dtype=float)
    return None


def _linear(law: Law, mgf: sp.Expr, rates: Sequence[sp.Symbol], axes: list[int]) -> Formula | None:
    """The formula for the variables in this order, if M is the product of theirs."""
    variables, quotient, point = [], mgf, {}
    for axis in axes:
        x, rate = law.variables[axis], rates[axis]
        mean, variance = law.cumulant(x), law.cumulant(x, x)
        centred = law.pushforward({x: x - mean})
        if (own := _mgf(centred, [rate])) is None:
            return None
        variables.append(_Variable(centred, own, rate))
        quotient /= own * sp.exp(rate * mean)
        point[rate] = sp.I / sp.sqrt((variance or 1) * sp.prime(axis + 1))
    is_product = abs(complex(quotient.evalf(subs=point)) - 1) < _SAME
    if not is_product or not all(variable.meets_its_series() for variable in variables):
        return None
    return lambda theta: np.sum([cgf(theta[..., k]) for k, cgf in enumerate(variables)], axis=0)


def _is_too_long(law: Law, rates: Sequence[sp.Symbol]) -> bool:
    """Whether M may have too many terms: those of independent variables multiply."""
    terms = 1
    for x, rate in zip(law.variables, rates, strict=True):
        mgf = _mgf(law.pushforward({x: x}), [rate])
        if mgf is None or (terms := terms * len(sp.Add.make_args(mgf))) > _MOST_TERMS:
            return True
    return False


def closed_form(law: Law, powers: Sequence[Index]) -> Gaussians | Formula | None:
    """The generating function of the monomials with these powers, none of which is constant."""
    used = [k for k in range(len(law.variables)) if any(index[k] for index in powers)]
    if len(used) < len(law.variables):  # a variable that is not used may have no formula
        law = law.pushforward({law.variables[k]: law.variables[k] for k in used})
        powers = [tuple(index[k] for k in used) for index in powers]
    rates = [sp.Dummy(real=True) for _ in law.variables]
    if _is_too_long(law, rates) or (mgf := _mgf(law, rates)) is None:
        return None
    degree, cgf = max(map(sum, powers)), sp.expand(sp.expand_log(sp.log(mgf), force=True))
    if cgf.is_polynomial(*rates):  # by Marcinkiewicz's theorem, the law is Gaussian
        mean = sp.Matrix([cgf]).jacobian(rates).xreplace(dict.fromkeys(rates, 0))
        parameters = np.array(mean, dtype=float)[0], np.array(sp.hessian(cgf, rates), dtype=float)
        return Gaussians(*parameters, powers) if degree <= 2 else None
    if atoms := _atoms(mgf, rates):
        return _Atoms(*atoms, powers)
    if degree == 1:
        return _linear(law, mgf, rates, [index.index(1) for index in powers])
    ends = _atoms(sp.expand_mul(mgf * rates[0]), rates) if list(powers) == [(2,)] else None
    return _UniformSquare(*sorted(ends[0].ravel())) if ends and len(ends[1]) == 2 else None
