"""A Gaussian process times an independent random matrix (Example 3.13).

Given Y, the process Y W is Gaussian with covariance S R(s, t), where S = Y Y^T. So a cumulant is a
sum over pairings of its arguments: an R for each pair, times the joint cumulant of the pairs' S.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TypeVar

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from wicklib import _progress, _validation
from wicklib._numbers import Complexes, Floats
from wicklib._validation import Scalar
from wicklib.algebra.recursion import Index, axes_of, index_factorial
from wicklib.laws.law import Law
from wicklib.processes.arguments import Components, read_cgf_point, read_horizon, require_finite_cgf
from wicklib.processes.families.family import Family
from wicklib.processes.families.polynomial import time_functions
from wicklib.processes.families.polynomial.polynomial_process import PolynomialProcess
from wicklib.processes.process import Process
from wicklib.processes.sampling import Sampler, path_shape
from wicklib.processes.verify import stated_cgf
from wicklib.processes.verify.inheritance import UNEVALUABLE

Time = TypeVar("Time")  # or whatever stands for one

_MOST_DISTINCT = 12  # arguments of a cumulant: 10,395 pairings
_MOST_PAIRINGS = 10**5  # of a cumulant with repeated arguments: some minutes
_FIRST_TIMES = (0.37, 1.0)  # at which a noise with a mean is refused at once, and not on first use
_ANY_TIME = (0.037, 3.7, 370.0)  # stand in for a symbol that the noise's mean cannot take


class _NotCentred(ValueError):
    """The noise of a mixture has a mean."""


def _pairings(
    copies: tuple[int, ...], least: tuple[int, int] = (0, 0)
) -> Iterator[list[tuple[int, int]]]:
    """The ways to pair things of several kinds, each way once, as a sorted list of pairs."""
    a = next((kind for kind, n in enumerate(copies) if n), None)
    if a is None:
        yield []
        return
    for b in range(max(a, least[1]) if a == least[0] else a, len(copies)):
        most = copies[a] // 2 if a == b else min(copies[a], copies[b])
        for n in range(1, most + 1):
            rest = tuple(m - n * ((kind == a) + (kind == b)) for kind, m in enumerate(copies))
            for others in _pairings(rest, (a, b + 1)):
                yield [(a, b)] * n + others


class Mixture(Family):
    """What the general mixture and grey Brownian motion share."""

    _noise: Process
    _unit_radius: float | None  # when the noise has variance 1

    def _cumulant_of_squares(self, pairs: list[tuple[int, int]]) -> sp.Expr:
        """The joint cumulant of these entries of S."""
        raise NotImplementedError

    def _matrices(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws of Y, of shape (count, d, d)."""
        raise NotImplementedError

    def _require_centred(self, times: Sequence[Scalar] | Floats) -> None:
        """The formulae here need the noise to have mean 0 at each time in use."""

    def _paired(
        self, slots: Sequence[tuple[Time, int]], covariance: Callable[[Time, Time], Scalar]
    ) -> sp.Expr:
        """The sum over pairings, for a time and a component in each slot."""
        copies = Counter(slots)
        if len(copies) > _MOST_DISTINCT:
            raise ValueError(f"a cumulant may have {_MOST_DISTINCT} different arguments at most")
        times, axes = zip(*copies, strict=True)
        if len(slots) % 2:
            return sp.S.Zero
        pairings, terms = list(islice(_pairings(tuple(copies.values())), _MOST_PAIRINGS + 1)), []
        if len(pairings) > _MOST_PAIRINGS:
            raise ValueError(
                f"this cumulant is a sum over more pairings than the limit of {_MOST_PAIRINGS:,}; "
                "use fewer different times, or a lower order"
            )
        for pairs in _progress.tracked(pairings, "pairing"):
            term = self._cumulant_of_squares([(axes[a], axes[b]) for a, b in pairs])
            for (a, b), n in Counter(pairs).items():
                symmetries = sp.Integer(2 if a == b else 1)
                term *= (covariance(times[a], times[b]) / symmetries) ** n / sp.factorial(n)
            terms.append(term)
        return sp.expand_mul(index_factorial(tuple(copies.values())) * sp.Add(*terms))

    def cumulant(self, *times: Scalar, components: Components = None) -> sp.Expr:
        slots = self._slots(times, components)
        self._require_centred(list({time for time, _ in slots}))
        return self._paired(slots, self._noise.cumulant)

    def _unit_term(self, index: Index, j: int) -> sp.Expr:
        """kappa[X^index, X^j] / index! when the noise has variance 1."""
        slots = [(0, axis) for axis in (*axes_of(index), j)]
        return self._paired(slots, lambda s, t: 1) / index_factorial(index)

    def _noise_covariance(self, u: Floats, v: Floats) -> Floats:
        return self._noise._two_time((1,), 0, u, v, 1.0)

    def _two_time_formula(self, index: Index, j: int, u: Floats, v: Floats, scale: float) -> Floats:
        order = sum(index)
        self._require_centred(np.union1d(u, v))
        if order % 2 == 0:
            return np.zeros(len(u))
        variance, covariance = self._noise_covariance(u, u), self._noise_covariance(u, v)
        top = variance.max(initial=0) or 1.0
        size = self._unit_term(index, j) * sp.Float(scale) ** order * sp.Float(top) ** (order // 2)
        return _validation.real(size, "a cumulant") * (variance / top) ** (order // 2) * covariance

    def radius(self, horizon: float) -> float | None:
        times = time_functions.scan(0, read_horizon(horizon))
        if self._unit_radius is None:
            return None
        peaks = time_functions.peaks(lambda near: self._noise_covariance(near, near)[None], times)
        return Mixture._radius_on(self, np.array(peaks))

    def _radius_on(self, times: Floats) -> float | None:
        if self._unit_radius is None:
            return None
        variance = self._noise_covariance(times, times).max()
        return self._unit_radius / math.sqrt(variance) if variance > 0 else math.inf

    def _equally_rough(self) -> Process:
        return self._noise

    def _sampler_formula(self, times: Floats) -> Sampler:
        self._require_centred(times)
        noise, d = self._noise._sampler(times), self.dimension
        shape = path_shape(times, d)

        def draw(count: int, rng: np.random.Generator) -> Floats:
            copies = noise.draw(count * d, rng).reshape(count, d, -1)
            return (self._matrices(count, rng) @ copies).swapaxes(1, 2).reshape(count, *shape)

        return Sampler(draw, shape, noise.cost * d)


class GaussianMixture(Mixture):
    """A random matrix Y times an independent Gaussian process W.

    .. math:: X_t = Y W_t

    A scalar one has `cgf` if Y is Gaussian or uniform, or has a few atoms.

    Parameters
    ----------
    matrix
        Y: a square matrix of polynomials in the variables of `law`, or one polynomial.
    law
        The law of those variables.
    noise
        A centred scalar Gaussian process. The components of W are independent copies of it.
    radius
        The radius of X at a time when the noise has variance 1, if you know it.

    See Also
    --------
    GreyBrownian : A mixture whose radius is known.

    References
    ----------
    Example 3.13 of the paper, and the chapter :doc:`/book/3-integrals/gaussian-mixtures`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> y, t = sp.symbols("y t")
    >>> noise = wl.FractionalBrownian(sp.Rational(3, 4))
    >>> wl.GaussianMixture(y, wl.laws.uniform(0, 1, y), noise).cumulant(t, t, t, t)
    4*t**3/15
    """

    def __init__(
        self, matrix: ArrayLike, law: Law, noise: Process, *, radius: Scalar | None = None
    ) -> None:
        if not isinstance(law, Law):
            raise TypeError(f"the second argument must be a Law, not {_validation.brief(law)}")
        if not (isinstance(noise, Process) and noise.is_gaussian and noise.dimension == 1):
            raise ValueError("the noise must be a centred Gaussian process with one component")
        self._law, self._noise = law, noise
        self._centred_at: set[Scalar] = set()
        for time in _FIRST_TIMES:
            try:
                self._require_centred([time])
            except UNEVALUABLE as error:  # the noise need only be defined at the times in use
                if isinstance(error, _NotCentred):
                    raise
        self._matrix = _validation.square_matrix(
            matrix, "the matrix", lambda entry: _validation.polynomial(entry, law.variables)
        )
        self.dimension = self._matrix.rows
        self._names_of_squares = {
            (i, j): sp.Dummy() for j in range(self.dimension) for i in range(j + 1)
        }
        squares = self._matrix * self._matrix.T
        self._squares = law.pushforward(
            {s: squares[at] for at, s in self._names_of_squares.items()}
        )
        self._found: dict[tuple[sp.Symbol, ...], sp.Expr] = {}
        self._unit_radius = None if radius is None else math.inf
        if radius is not None and radius != math.inf:
            self._unit_radius = _validation.real(radius, "radius", sign="nonnegative")

    @cached_property
    def regularity(self) -> float | None:  # type: ignore[override]
        """That of the noise."""
        return self._noise.regularity

    def _require_centred(self, times: Sequence[Scalar] | Floats) -> None:
        if type(self._noise)._mean_at_times is not Process._mean_at_times:
            with suppress(TypeError):  # the quick way, for numbers
                times = np.array(times, dtype=float)
                times = times[self._noise._mean_at_times(0, times) != 0]
        for time in set(times) - self._centred_at:
            try:
                mean = sp.sympify(self._noise.cumulant(time))
            except TypeError:
                if not sp.sympify(time).free_symbols:
                    raise
                self._require_centred(_ANY_TIME)
                continue
            if not sp.expand(mean).is_zero:
                raise _NotCentred(
                    f"the noise must be a centred Gaussian process, but has the mean {mean} "
                    f"at time {time}"
                )
            self._centred_at.add(time)

    def _cumulant_of_squares(self, pairs: list[tuple[int, int]]) -> sp.Expr:
        names = tuple(self._names_of_squares[min(pair), max(pair)] for pair in pairs)
        if names not in self._found:
            self._found[names] = self._squares.cumulant(*names)
        return self._found[names]

    @cached_property
    def _square(self) -> PolynomialProcess:
        """Y^2, as a process that stands still. An affine Y gets a variable of its own."""
        (factor,), law = self._matrix, self._law
        if sp.total_degree(factor, *law.variables) == 1:
            law = law.pushforward({(y := sp.Dummy()): factor})
            factor = y
        return PolynomialProcess(factor**2, law, sp.Dummy())

    def cgf(self, time: ArrayLike, theta: ArrayLike) -> Floats | Complexes:
        if self.dimension > 1 or not stated_cgf.exists(self._square):
            raise NotImplementedError(f"the cgf of {self!r} is not known in closed form")
        time, theta = read_cgf_point(time, theta)
        times, positions = np.unique(time, return_inverse=True)
        self._require_centred(times)
        variance = self._noise_covariance(times, times)[positions.reshape(time.shape)]
        # Given Y it is Gaussian. The mean exists if it does at the real part of theta.
        if self._square._is_quadratic and (radius := self._square._radius_on(np.zeros(1))):
            require_finite_cgf(variance / 2 * theta.real**2 < radius, time, theta)
        return self._square.cgf(0, variance / 2 * theta**2)

    def _matrices(self, count: int, rng: np.random.Generator) -> Floats:
        draws = self._law.sample(count, rng=rng).reshape(count, -1).T
        entries = time_functions.on_arrays(self._matrix, *self._law.variables)(*draws)
        return entries.T.reshape(count, *self._matrix.shape)

    def _repr_latex_(self) -> str:
        factor = self._matrix[0] if self.dimension == 1 else self._matrix
        return rf"$X_t = Y W_t,\ Y = {sp.latex(factor)}$"
