"""The integrand: a one-form with a component for each variable, which may depend on time."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from sympy.core.function import AppliedUndef

from wicklib import _numbers, _validation
from wicklib._numbers import Floats
from wicklib._validation import Scalar
from wicklib.algebra import exponentials, growth, recursion, rings
from wicklib.algebra.exponentials import ExponentialPolynomial
from wicklib.algebra.recursion import Index
from wicklib.integrals.integrand import on_arrays, python_function
from wicklib.processes import access
from wicklib.processes.process import Process

# What users pass for an integrand, and for its variables.
OneForm: TypeAlias = Scalar | Sequence[Scalar] | Callable[[Floats], ArrayLike]
Variables: TypeAlias = sp.Symbol | Sequence[sp.Symbol]

MOST_ORDER = 200  # of a polynomial integrand or a written series: 200! is already past floats

_NOT_SMOOTH = (*growth.NOT_SMOOTH, sp.frac, sp.Mod, sp.re, sp.im, sp.arg, sp.DiracDelta)
_FLOAT_RANGE = 700  # the exponential of more than this is near or past the largest float
_NO_TIME = sp.Dummy("no_time")


@dataclass(frozen=True)
class Integrand:
    """The one-form sum of `components[j]` dx_j. Each way to classify it is worked out once."""

    given: tuple[sp.Expr, ...]  # the components as the user wrote them, floats and all
    variables: tuple[sp.Symbol, ...]
    time: sp.Symbol

    @property
    def arguments(self) -> tuple[sp.Symbol, ...]:
        return (*self.variables, self.time)

    @cached_property
    def components(self) -> list[sp.Expr]:
        """Exact, and with any switch in time as a factor, so that its form in x shows."""
        exact = map(_exact, self.given)
        return [g.replace(self._is_switch_in_time, self._as_factors) for g in exact]

    def _is_switch_in_time(self, piece: sp.Basic) -> bool:
        """Whether it is a `Piecewise` that chooses among entire functions by the time alone."""
        return (
            isinstance(piece, sp.Piecewise)
            and piece.has(*self.variables)
            and not any(case.cond.has(*self.variables) for case in piece.args)
            and all(has_type(case.expr, self.variables) for case in piece.args)
        )

    def _as_factors(self, switch: sp.Piecewise) -> sp.Expr:
        """The sum of each case times its indicator."""

        def during(chosen: sp.Basic, value: sp.Expr, otherwise: int) -> sp.Expr:
            return sp.Piecewise(
                *((value if c == chosen else otherwise, c.cond) for c in switch.args)
            )

        def confined(case: sp.Basic, g: sp.Expr) -> sp.Expr:
            """A coefficient such as 1 / (1 - t) may have no value outside its case."""
            if not g.has(self.time):
                return g
            if not g.has(*self.variables):
                return during(case, g, 1)
            return g.func(*(confined(case, argument) for argument in g.args))

        return sp.Add(*(during(case, 1, 0) * confined(case, case.expr) for case in switch.args))

    @cached_property
    def degree(self) -> int:
        """The highest degree of a polynomial, or of a polynomial factor."""
        return max(rings.degree(g, self.variables) for g in self.components)

    @cached_property
    def is_polynomial(self) -> bool:
        return all(g.is_polynomial(*self.variables) for g in self.components)

    @cached_property
    def is_function_of_x(self) -> bool:
        """Whether it is scalar and free of time, and so has a primitive in x."""
        return len(self.components) == 1 and not self.components[0].has(self.time)

    @cached_property
    def has_python_function(self) -> bool:
        """Whether a function of the variables in it is known by its values alone."""
        calls = (call for g in self.given for call in g.atoms(AppliedUndef))
        return any(hasattr(call, "_imp_") and call.has(*self.variables) for call in calls)

    @cached_property
    def by_rate(self) -> list[ExponentialPolynomial | None]:
        """Each component as a sum of polynomial x exp(rate . x), or None if it is none."""
        return [_split(g, self.variables) for g in self.components]

    @cached_property
    def parts(self) -> tuple[sp.Expr, ...]:
        """A scalar sum's terms of the form polynomial x exponential, and its others; or ()."""
        terms = sp.Add.make_args(sp.expand_mul(self.components[0], deep=False))
        others, simple = sp.sift(terms, lambda g: _split(g, self.variables) is None, binary=True)
        return (sp.Add(*simple), sp.Add(*others)) if simple and others else ()

    @cached_property
    def _degrees(self) -> list[list[float]]:
        """The degree of each component in each variable: infinite where it is no polynomial."""
        return [
            [rings.degree(g, [x]) if g.is_polynomial(x) else math.inf for x in self.variables]
            for g in self.components
        ]

    def last_derivative(self, process: Process) -> float:
        """The order of the highest derivative that enters the series along this process."""
        last = self.degree if self.is_polynomial else math.inf
        return min(last, 1) if process.is_gaussian else last

    def terms(self, order: int) -> Iterator[tuple[Index, int]]:
        """Each (I, j) with |I| = order for which derivative I of component j may not vanish."""
        for j, degrees in enumerate(self._degrees):
            for index in recursion.of_order(order, len(degrees)):
                if all(n <= degree for n, degree in zip(index, degrees, strict=True)):
                    yield index, j

    def with_component(self, g: sp.Expr) -> "Integrand":
        """Another scalar integrand in the same symbols."""
        return replace(self, given=(g,))

    def derivative(self, g: sp.Expr, index: Index) -> sp.Expr:
        return g.diff(*zip(self.variables, index, strict=True))

    def types(self, times: Floats, stated: Scalar | Sequence[Scalar] | None) -> list[float]:
        """The largest exponential type in each variable over these times."""
        found = [growth.type_to_use(g, self.variables, stated) for g in self.components]
        return [
            max(float(self.on_times(size, times).max()) for size in sizes)
            for sizes in zip(*found, strict=True)
        ]

    def compiled(self, g: sp.Expr) -> Callable[..., Any]:
        """g as a NumPy function of the variables and the time."""
        if free := g.free_symbols - set(self.arguments):
            raise ValueError(
                f"the integrand has the free symbol {', '.join(sorted(map(str, free)))}; "
                "substitute a number for it, or, if it is the time, name it with time="
            )
        return on_arrays.compiled(g, self.arguments)

    def values(self, g: sp.Expr, point: Iterable[ArrayLike], times: ArrayLike) -> NDArray[Any]:
        """The values of g, real or complex, which need not be finite."""
        return on_arrays.values(g, self.arguments, *point, times)

    def on_line(self, points: Floats) -> Floats:
        """The values of a function of x, which need not be finite."""
        values = self.values(self.components[0], [points], 0.0)
        if np.iscomplexobj(values):  # where SciPy's function leaves the reals
            values = np.where(values.imag == 0, values.real, np.nan)
        return values.astype(float)

    def on_times(self, g: sp.Expr, times: Floats) -> NDArray[Any]:
        """The values of a function of time alone."""
        return self.evaluate(g, [0.0] * len(self.variables), times)

    def evaluate(self, g: sp.Expr, point: Iterable[ArrayLike], times: ArrayLike) -> NDArray[Any]:
        """The values of g, which must all be finite."""
        values = self.values(g, point, times)
        with np.errstate(all="ignore"):
            is_finite = np.isfinite(values.sum())
        if not is_finite:
            raise ValueError(
                f"{_validation.brief(g)} is not finite along these paths: it is singular there, "
                "or overflows"
            )
        return values


def _exact(g: sp.Expr) -> sp.Expr:
    """SymPy turns exp(x - 5000.0) into 3e-2172 exp(x). Such a float goes back into the exponent."""
    logs = {
        n: int(sp.log(abs(n))) for n in g.atoms(sp.Float) if n and float(abs(n)) in (0, math.inf)
    }
    return _numbers.exact(g.xreplace({n: (n / sp.exp(k)).n() * sp.exp(k) for n, k in logs.items()}))


def _split(g: sp.Expr, variables: Sequence[sp.Symbol]) -> ExponentialPolynomial | None:
    try:
        return exponentials.split(g.replace(sp.Pow, _short_power), variables)
    except ValueError:  # it has no such form, or one that is too long
        return None


def _short_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """2**(x - 10**6) as exp(-693147.18) 2**x. The exact factor would have 300,000 digits."""
    shift, rest = exponent.as_coeff_Add()
    if base.is_Rational and base > 0 and abs(size := shift * sp.log(base).n(30)) > _FLOAT_RANGE:
        return sp.exp(sp.Rational(size)) * base**rest
    return base**exponent


def read(
    f: OneForm,
    x: Variables,
    process: Process,
    time: sp.Symbol | None,
    positions: ArrayLike = (-1, 1),
) -> Integrand:
    """The user's integrand. A Python function is tested around the `positions` of the paths."""
    if not isinstance(process, Process):
        raise TypeError(f"expected a Process, not {_validation.brief(process)}")
    variables = access.variables(process, x)
    arguments = _validation.symbols([*variables, _NO_TIME if time is None else time])
    # NumPy's polynomials are functions, though they can be listed too.
    items = [f] if python_function.is_function(f) else _validation.sequence(f, "the integrand")
    given = [_read_component(g, arguments, positions) for g in items]
    if len(given) != len(variables):
        raise ValueError(
            f"a one-form needs a function for each of the variables {variables}, "
            f"but {len(given)} were given"
        )
    integrand = Integrand(tuple(given), variables, arguments[-1])
    if integrand.degree > MOST_ORDER:
        raise ValueError(
            f"the integrand may have degree {MOST_ORDER} at most, not {integrand.degree:,}"
        )
    return integrand


def _read_component(value: Any, arguments: Sequence[sp.Symbol], positions: ArrayLike) -> sp.Expr:
    if python_function.is_function(value):
        if len(arguments) > 2:
            raise TypeError(
                "a Python function can be the integrand of a scalar process only; for a vector "
                "process pass a SymPy expression for each component, such as [y, x**2]"
            )
        value = python_function.as_expression(value, arguments[0], positions)
    g = _validation.expression(value, "the integrand")
    _validation.refuse_namesakes(g, arguments)
    if g.has(sp.I) or any(p.is_number and p.is_real is False for p in g.atoms(sp.Pow)):
        raise ValueError(f"the integrand {g} must be real; integrate its two parts separately")
    return g


def rough_piece(g: sp.Basic, variables: Sequence[sp.Symbol]) -> sp.Expr | None:
    """A piece of g that by its very name has a kink or a jump in the variables, if there is one."""
    for piece in sp.preorder_traversal(g):
        if isinstance(piece, _NOT_SMOOTH):
            deciding = [c.cond for c in piece.args] if piece.is_Piecewise else piece.args
            if sp.Tuple(*deciding).has(*variables):
                return piece
    return None


def has_type(g: sp.Expr, variables: Sequence[sp.Symbol]) -> bool:
    """Whether g is known to be entire of exponential type, as sin(x)/x is despite its form."""
    try:
        growth.inferred_type(_numbers.exact(g), variables)
    except ValueError:
        return False
    return True
