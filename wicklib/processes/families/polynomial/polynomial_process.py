"""Processes that are smooth in time and polynomial in a few random variables."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product

import numpy as np
import sympy as sp
from sympy.core.logic import fuzzy_and

from wicklib import _validation
from wicklib._numbers import Floats
from wicklib._validation import Scalar
from wicklib.laws.law import Law
from wicklib.processes.arguments import Components, read_horizon, read_time
from wicklib.processes.families.polynomial import time_functions
from wicklib.processes.families.polynomial.combination import Combination
from wicklib.processes.one_time_law import with_cgf
from wicklib.processes.verify.regularity import JUMPS, SMOOTH

# A law is searched for the time symbol up to this order; with more variables, up to the second.
_SEARCHED_ORDER, _FEW_VARIABLES = 4, 3
_MOSTLY = 0.99  # of the times: a coefficient may be undefined at a few, as sin(t) / t is at 0
_SLOW_TIMES = 17  # at which a law is asked for its domain, besides where the coefficients peak
_LOG_RADII, _BISECTIONS = 40.0, 36  # a vector's radius is sought within exp(+-40), to nine digits


class PolynomialProcess(Combination):
    r"""Components that are polynomials in the variables of a law, with coefficients smooth in time.

    .. math:: X_t = \sum_I c_I(t) \, Y^I

    Every formula of the theory is exact for it, in any dimension, centred or not. A scalar one has
    `cgf` if it is quadratic in Gaussians, linear in independent variables with elementary
    generating functions, any polynomial of a law with a few atoms, or a uniform variable's square.

    Parameters
    ----------
    components
        A polynomial, or a list of them.
    law
        The law of their variables, which does not depend on time.
    t
        The symbol for time. An integral is refused across a jump of a coefficient.

    See Also
    --------
    exact_wick_integral : Its Wick integral, as a polynomial.
    SecondChaosProcess : Quadratic forms in Gaussians.

    References
    ----------
    Theorem 3.5 of the paper, and the chapter :doc:`/book/3-integrals/wick-integral`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x, t = sp.symbols("x t")
    >>> process = wl.PolynomialProcess([t * x + x**2], wl.laws.gaussian(1, x), t)
    >>> process.cumulant(t, t, 1)
    2*t**2 + 4*t + 8
    """

    def __init__(self, components: Scalar | Sequence[Scalar], law: Law, t: sp.Symbol) -> None:
        if not isinstance(law, Law):
            raise TypeError(f"the second argument must be a Law, not {_validation.brief(law)}")
        self._law = law
        self._time = _validation.symbols([*law.variables, t])[-1]
        self._components = self._polynomials = [
            _validation.polynomial(p, law.variables)
            for p in _validation.sequence(components, "components")
        ]
        if not self._components:
            raise ValueError("a process needs at least one component")
        for p in self._components:
            _validation.refuse_namesakes(p, [t])
            if any(piece.has(t) for piece in p.atoms(sp.floor, sp.ceiling, sp.sign, sp.Heaviside)):
                raise ValueError(f"the component {p} jumps in time, and must be smooth")
        self._search_law_for_time()
        self.dimension = len(self._components)
        self._radii: dict[float, float | None] = {}

    def _search_law_for_time(self) -> None:
        """Refuse at once what the first cumulants show; `_timeless` guards the rest."""
        variables = self._law.variables
        mixed = sum(sp.prime(k + 1) * x for k, x in enumerate(variables))  # so that nothing cancels
        found = [self._law.cumulant(mixed)]
        with suppress(ArithmeticError, LookupError, ValueError):  # the higher ones may not exist
            for order in range(2, 1 + (_SEARCHED_ORDER if len(variables) <= _FEW_VARIABLES else 2)):
                found.append(self._law.cumulant(*[mixed] * order))
        self._timeless(sp.Tuple(*found))

    @cached_property
    def regularity(self) -> float | None:  # type: ignore[override]
        """1; None if a coefficient may jump, since that depends on the interval."""
        may_jump = any(time_functions.switches(p, self._time) for p in self._components)
        return None if may_jump else SMOOTH

    def _regularity_on(self, start: float, end: float) -> float:
        return JUMPS if self._jumps_between(start, end) else SMOOTH

    def _jumps_between(self, start: float, end: float) -> bool:
        return any(time_functions.jumps(p, self._time, start, end) for p in self._components)

    @property
    def reference(self) -> Law:
        """The law of the underlying variables."""
        return self._law

    def at(self, time: Scalar) -> sp.Expr | list[sp.Expr]:
        """The polynomial that is X at one time.

        Parameters
        ----------
        time
            A number or a symbol.

        Returns
        -------
        sympy.Expr or list
            In the variables of `reference`; a list of them for a vector process.

        See Also
        --------
        PolynomialProcess.reference : The law of its variables.
        Process.law : The law of X itself.

        References
        ----------
        Theorem 3.5 of the paper, and the chapter :doc:`/book/3-integrals/wick-integral`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> x, t = sp.symbols("x t")
        >>> process = wl.PolynomialProcess(t * x + x**2, wl.laws.gaussian(1, x), t)
        >>> process.at(3)
        x**2 + 3*x
        """
        values = self._at(read_time(time))
        return values[0] if self.dimension == 1 else values

    def _at(self, time: sp.Expr) -> list[sp.Expr]:
        if time.has(*self._law.variables):
            raise ValueError(
                f"the time {time} must not contain the variables {self._law.variables}"
            )
        return [p.subs(self._time, time) for p in self._components]

    def cumulant(self, *times: Scalar, components: Components = None) -> sp.Expr:
        values = [self._at(time)[axis] for time, axis in self._slots(times, components)]
        stand_in = sp.Dummy(**self._time.assumptions0)
        try:
            cumulant = self._law.cumulant(*(p.xreplace({self._time: stand_in}) for p in values))
        except ValueError as error:
            if "limit=" not in str(error):
                raise
            raise ValueError(
                f"{error} to reference.cumulant, with at(time) for each time"
            ) from None
        return self._timeless(cumulant).xreplace({stand_in: self._time})

    def law(self, time: Scalar, *variables: sp.Symbol) -> Law:
        time = read_time(time)
        return with_cgf(self._law_at(time, self._names(variables)), self, time)

    def _with_velocity(self, time: sp.Symbol, j: int, names: Sequence[sp.Symbol]) -> Law:
        """The joint law of X and of the time derivative of its component j."""
        position = self._at(time)
        values = [*position, position[j].diff(time)]
        return self._law.pushforward(dict(zip(names, values, strict=True)))

    # The radius. It is least where a size, which is quick to find on arrays, is largest.

    def radius(self, horizon: float) -> float | None:
        """The least one-time radius up to a time.

        Parameters
        ----------
        horizon
            The last time. The least is sought among 2,000 uneven times and the turning points of
            polynomials, and then refined. An integral uses its own grid instead.

        Returns
        -------
        float or None
            For a vector process, that of an equal polydisc. It is known if X is linear in the
            variables of a law whose radius is known, or quadratic in Gaussians.

        See Also
        --------
        Law.admits : Whether one polydisc is free of singularities.

        References
        ----------
        Conditions 3.1 of the paper, and the chapter :doc:`/book/3-integrals/exponential-integrals`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> x, t = sp.symbols("x t")
        >>> process = wl.PolynomialProcess(t * x + x**2, wl.laws.gaussian(1, x), t)
        >>> process.radius(1)
        0.5
        """
        horizon = read_horizon(horizon)
        if horizon not in self._radii:
            self._radii[horizon] = self._random_part._least_radius(horizon)
        return self._radii[horizon]

    @property
    def _formulae(self) -> list[sp.Expr]:
        """What depends on time, as the user wrote it."""
        return self._components

    def _least_radius(self, horizon: float) -> float | None:
        times = time_functions.times_to_try(self._formulae, self._time, horizon)
        if not self._has_parameters:
            if self._is_defined(times).mean() < _MOSTLY:
                return None
            times = np.union1d(times, self._peaks(times))
            times = times[self._is_defined(times)]
        return PolynomialProcess._radius_on(self, times)

    @cached_property
    def _has_parameters(self) -> bool:
        """Whether a coefficient holds a symbol or a function that has no numerical value."""
        try:
            self._is_defined(np.ones(1))
        except ValueError:
            return True
        return False

    @cached_property
    def _random_part(self) -> "PolynomialProcess":
        """A process with the same radius, and without the parameters that are only in the mean."""
        if not self._has_parameters:
            return self
        origin = dict.fromkeys(self._law.variables, sp.S.Zero)
        parts = [sp.expand_mul(p - p.xreplace(origin)) for p in self._components]
        simpler = PolynomialProcess(parts, self._law, self._time)
        return self if simpler._has_parameters else simpler

    def _peaks(self, times: Floats) -> list[float]:
        """The times, refined between the given ones, at which each size is largest."""

        def sizes(near: Floats) -> Floats:
            is_finite = self._is_defined(near)
            found = self._sizes([1.0] * self.dimension, near[is_finite])
            padded = np.zeros((len(found), len(near)))
            padded[:, is_finite] = found
            return padded

        return time_functions.peaks(sizes, times)

    def _sizes(self, types: Sequence[float], times: Floats) -> Floats:
        """Functions of time, one to a row, that decide whether a polydisc is admitted.

        For a quadratic it is one over the radius: see `SecondChaos.admits`. Otherwise they are
        the largest rates that each monomial meets on the polydisc.
        """
        if not self._is_quadratic:
            return np.tensordot(types, np.abs(self._random_coefficients(times)), 1).T
        kernels = self._quadratic(times).kernel
        corners = product(types[:1], *({r, -r} for r in types[1:]))
        spectra = (np.linalg.eigvalsh(np.tensordot(corner, kernels, 1)) for corner in corners)
        return 2 * np.max([np.abs(values).max(axis=1) for values in spectra], axis=0)[None]

    def _critical_laws(self, types: Sequence[float], times: Floats) -> list[Law]:
        """The laws at which the radius may be least; with parameters, the law at any time."""
        names = [sp.Dummy() for _ in range(self.dimension)]
        if self._has_parameters:
            return [self._law_at(sp.Dummy(positive=True), names)]
        chosen = [len(times) - 1, *self._sizes(types, times).argmax(axis=1)]
        if self.dimension > 1:  # dependent variables may be worst where none is largest
            chosen += np.linspace(0, len(times) - 1, _SLOW_TIMES).astype(int).tolist()
        return [self._law_at(sp.Float(time), names) for time in np.unique(times[chosen])]

    def _law_at(self, time: sp.Expr, names: Sequence[sp.Symbol]) -> Law:
        return self._law.pushforward(dict(zip(names, self._at(time), strict=True)))

    def _radius_on(self, times: Floats) -> float | None:
        if self._random_part is not self:
            return self._random_part._radius_on(times)
        ones = [1.0] * self.dimension
        if not self._has_parameters and self._is_quadratic:
            largest = float(self._sizes(ones, times).max())
            return 1 / largest if largest else math.inf
        radii = [_equal_radius(law) for law in self._critical_laws(ones, times)]
        return None if None in radii else min(r for r in radii if r is not None)

    def _admits(self, types: Sequence[float], times: Floats) -> bool | None:
        if self.dimension == 1:
            return super()._admits(types, times)
        if self._random_part is not self:
            return self._random_part._admits(types, times)
        if not self._has_parameters and self._is_quadratic:
            return bool(self._sizes(types, times).max() < 1)
        return fuzzy_and(law.admits(*types) for law in self._critical_laws(types, times))

    def __repr__(self) -> str:
        components = _validation.brief(self._components)
        return f"<{type(self).__name__} {components} in the time {self._time}>"

    def _repr_latex_(self) -> str:
        value = self._components[0] if self.dimension == 1 else sp.Matrix(self._components)
        return f"$X_{{{sp.latex(self._time)}}} = {sp.latex(value)}$"


def _equal_radius(law: Law) -> float | None:
    """The largest r for which the law admits the polydisc (r, ..., r)."""
    if len(law.variables) == 1:
        return float(law.radius) if law.radius is not None and law.radius.is_number else None
    low, high = -_LOG_RADII, _LOG_RADII
    if law.admits(math.exp(high)):
        return math.inf
    for _ in range(_BISECTIONS):
        if (verdict := law.admits(math.exp(middle := (low + high) / 2))) is None:
            return None
        low, high = (middle, high) if verdict else (low, middle)
    return math.exp(low)
