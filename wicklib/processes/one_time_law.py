"""The law of a scalar process at one time, whose exponentials come from the process's cgf.

The Wick exponential is exp(r x - K(t, r)), as in Example 3.12. Where t or r is a symbol and K has
no formula, K stays in the result as a SymPy function that evaluates when it meets numbers.
"""

import copy
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.core.function import AppliedUndef

from wicklib._numbers import Complexes, Floats
from wicklib._validation import Scalar
from wicklib.algebra import recursion
from wicklib.algebra.limits import LIMIT
from wicklib.algebra.model import LawModel, Polyradius, Rate, Value
from wicklib.algebra.radius import OutsideRadius
from wicklib.algebra.recursion import Index
from wicklib.laws.law import Law
from wicklib.laws.models.stated import WithSampler
from wicklib.numerics import analytic, search
from wicklib.processes.verify import inheritance, stated_cgf

_MOST_ORDER = 8  # of a derivative of K: Cauchy's formula loses a third of a digit with each
_REACH = 4  # over the standard deviation: a first guess at the distance to a singularity of K
_EXAMINED = 16  # of many times, at which K is followed from 0 to the rate


def with_cgf(law: Law, process: Any, time: sp.Expr) -> Law:
    """The process's `law` at this time, completed by its cgf if it is scalar."""
    return OneTimeLaw(law, process, time) if process.dimension == 1 else law


class OneTimeLaw(Law):
    """A `Law` that leaves the test of a symbolic rate or time against the radius to K itself."""

    _model: LawModel

    def __init__(self, law: Law, process: Any, time: sp.Expr) -> None:
        vars(self).update(vars(law))
        self._model = _WithCgf(self._model, process, time)

    def appell(self, f: Scalar, *, check: bool = True, limit: float = LIMIT) -> sp.Expr:
        return _checking(super().appell(f, check=check, limit=limit), check)

    def to_appell(self, f: Scalar, *, check: bool = True, limit: float = LIMIT) -> sp.Expr:
        return _checking(super().to_appell(f, check=check, limit=limit), check)

    def wick(self, *factors: Scalar, check: bool = True, limit: float = LIMIT) -> sp.Expr:
        return _checking(super().wick(*factors, check=check, limit=limit), check)

    def expect(self, f: Scalar, *, limit: float = LIMIT) -> sp.Expr:
        return _checking(super().expect(f, limit=limit), check=False)


def _checking(result: sp.Expr, check: bool) -> sp.Expr:
    """The result, in which each K does or does not refuse a rate past the radius."""
    calls = (g for g in result.atoms(AppliedUndef) if isinstance(getattr(g, "_imp_", 0), _K))
    return result.xreplace({g: replace(g._imp_, check=check).function(*g.args) for g in calls})


class _WithCgf(WithSampler):
    """Answers as `base` does, and from the cgf of the process where `base` has no formula."""

    def __init__(self, base: LawModel, process: Any, time: sp.Expr) -> None:
        super().__init__(base, base.sample)
        self._process, self._time = process, time

    @cached_property
    def _cgf(self) -> "_K | None":
        with suppress(TypeError, ValueError):  # with a symbolic parameter, it has no values
            if stated_cgf.exists(self._process):
                # SymPy caches the values, so they must not follow later changes to a user's object.
                is_fixed = inheritance.is_built_in(type(self._process), "cumulant")
                return _K(self._process if is_fixed else copy.copy(self._process))
        return None

    @cached_property
    def radius(self) -> sp.Expr | None:
        if (known := self.parts[0].radius) is None and self._time.is_number and self._time > 0:
            known = self._process._radius_on(np.array([float(self._time)])) if self._cgf else None
        return None if known is None else sp.sympify(known)

    def admits(self, polyradius: Polyradius) -> bool | None:
        if (verdict := super().admits(polyradius)) is not None or self._cgf is None:
            return verdict
        if not self._time.is_number:
            return True  # until K meets the time
        if self.radius is not None:
            return LawModel.admits(self, polyradius)
        return self._cgf.is_analytic(*np.array([[self._time], polyradius], dtype=float)) or None

    def is_finite_at(self, rate: Rate) -> bool | None:
        verdict = super().is_finite_at(rate)
        return True if verdict is None and self._cgf else verdict  # K refuses if it is not

    def tilted_moment(self, index: Index, rate: Rate) -> Scalar | Value | None:
        is_numerical, known = self._time.is_number and rate[0].is_number, None
        try:
            known = super().tilted_moment(index, rate)
        except ValueError:  # its formula is for numbers only
            if is_numerical or self._cgf is None:
                raise
        if known is not None or self._cgf is None or (is_numerical and index[0] > _MOST_ORDER):
            return known
        if index[0] > _MOST_ORDER:
            raise ValueError(
                "with a symbolic time or rate, the polynomial beside an exponential may have "
                f"degree {_MOST_ORDER} at most, since it takes numerical derivatives of the cgf"
            )
        orders = list(recursion.below(index))
        try:
            slopes = {n: replace(self._cgf, order=n[0]).function(self._time, *rate) for n in orders}
        except stated_cgf.WrongCgf:  # the series of moments does without it
            return None
        return sp.exp(slopes.pop((0,))) * recursion.exponential(slopes, orders, sp.S.One)[index]


@dataclass(frozen=True, eq=False)
class _K:
    """A derivative in the rate of K(time, rate). With `check`, it keeps within the radius.

    With a `part`, "real" or "imag", it is that part of K(time, a + i b), as a function of three
    real arguments. The Wick cosine is written with these, and so is visibly real.
    """

    process: Any
    order: int = 0
    check: bool = False
    part: str = ""
    # For each rate, the last grid along which K was examined. A quadrature asks again and again.
    _examined: dict[complex, tuple[float, float]] = field(default_factory=dict, init=False)

    @property
    def _name(self) -> str:
        """It prints as K, but `lambdify` needs a name for each function."""
        return f"K{self.part}_{self.order}_{self.check}_{id(self.process)}"

    def __hash__(self) -> int:
        return hash(self._name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _K) and self._name == other._name

    @property
    def function(self) -> Any:
        """As a SymPy function."""
        printers = dict.fromkeys(["_sympystr", "_latex", "_pretty"], _printed)
        methods = {"eval": self, "fdiff": _differentiated, "as_real_imag": _real_and_imaginary}
        return sp.Function(self._name, _imp_=self, **methods, **printers)

    def __call__(self, *arguments: Any) -> Any:
        """The values on arrays. For SymPy's arguments a Float, or None if they hold a symbol."""
        if all(isinstance(argument, sp.Basic) for argument in arguments):
            if not all(argument.is_number for argument in arguments):
                return None
            numbers = (complex(n) if complex(n).imag else complex(n).real for n in arguments)
            return sp.sympify(self(*numbers).item())
        time, rate, *frequency = arguments
        rates = np.asarray(rate) + 1j * frequency[0] if self.part else np.asarray(rate)
        values = self._on_arrays(np.asarray(time, dtype=float), rates)
        return getattr(values, self.part) if self.part else values

    def _on_arrays(self, time: Floats, rate: NDArray[Any]) -> NDArray[Any]:
        time, rates = np.broadcast_arrays(time, rate.astype(complex))
        if rate.size == 1:  # along paths, each time comes once for each path
            times, positions = np.unique(time, return_inverse=True)
        else:
            times, positions = time.ravel(), np.arange(time.size)
        values = self._values(times, rates.ravel()[: len(times)]) if time.size else rates.ravel()
        return (values if np.iscomplexobj(rate) else values.real)[positions.reshape(time.shape)]

    def _values(self, times: Floats, rates: Complexes) -> Complexes:
        rate = rates[0] if (rates == rates[0]).all() else math.nan
        start, end = self._examined.get(rate, (math.inf, 0))
        if not start <= times.min() <= times.max() <= end:
            self._examine(times, rates)
            if len(times) > _EXAMINED and not np.isnan(rate):
                self._examined[rate] = times.min(), times.max()
        cgf = stated_cgf.on_arrays(self.process)
        if not self.order:
            return cgf(times, rates)
        variance = self.process._two_time((1,), 0, times, times, 1.0).max()
        coefficients = analytic.taylor(
            lambda shift: cgf(times[:, None], rates[:, None] + shift),
            _REACH / math.sqrt(variance if variance > 0 else 1),
            self.order,
        )
        return math.factorial(self.order) * coefficients[-1]

    def _examine(self, times: Floats, rates: Complexes) -> None:
        """Refuse a wrong cgf, a rate past the radius, or a user's formula beyond its pole."""
        cgf, some = stated_cgf.verified(self.process, times.max(keepdims=True)), _some(times)
        if self.check:
            self._require_inside(times[times > 0], np.abs(rates[times > 0]))
        if stated_cgf.is_stated(self.process) and not analytic.is_smooth_on_rays(
            cgf, times[some], rates[some].real.astype(complex), any_branch=True
        ):
            raise ValueError(
                f"the cgf of {self.process!r} has a singularity between 0 and the rate "
                f"{rates.real[np.abs(rates.real).argmax()]:g}, by the time {times.max():g}"
            )

    def _require_inside(self, times: Floats, sizes: Floats) -> None:
        if not sizes.any():
            return
        times, sizes = times[np.argsort(times)], sizes[np.argsort(times)]
        if (least := self.process._radius_on(times)) is None:
            if not self.is_analytic(times, sizes):
                raise ValueError(
                    f"the rate {sizes.max():g} is near or past the radius of {self.process!r} by "
                    f"the time {times[-1]:g}, as far as its cgf shows. Use a smaller rate, state "
                    "the radius, or pass check=False to appell for the formal result"
                )
        elif sizes.max() >= least:
            for time, size in zip(times[::-1], sizes[::-1].tolist(), strict=True):
                if size >= (radius := self.process._radius_on(np.array([time]))):
                    error = OutsideRadius(size, radius)
                    error.remark = f"That is at time {time:g}, and check= is that of Law.appell"
                    raise error

    def is_analytic(self, times: Floats, sizes: Floats) -> bool:
        """Whether K is seen to be analytic at these times, on the discs of these radii."""
        some = _some(times)

        def on_unit_disc(time: Floats, theta: Complexes) -> Complexes:
            return stated_cgf.on_arrays(self.process)(time, sizes[some, None] * theta)

        return analytic.is_analytic_on_disc(on_unit_disc, times[some], 1.0)


def _some(times: Floats) -> NDArray[np.intp]:
    """The positions of a few of the times, with the last. They are uneven, to miss any period."""
    fractions = search.scattered(0, 1, _EXAMINED + 1)[1:]
    return np.unique((fractions * (len(times) - 1)).astype(np.intp))


def _printed(call: Any, printer: Any, **options: Any) -> Any:
    k, (time, rate, *frequency) = call._imp_, call.args
    whole = sp.Function("K" + "'" * k.order)(time, rate + sp.I * sum(frequency))
    part = sp.re if k.part == "real" else sp.im
    return printer._print(part(whole, evaluate=False) if k.part else whole, **options)


def _differentiated(call: Any, argindex: int = 1) -> sp.Expr:
    """The derivative in the rate is known, and the others stay unevaluated."""
    if argindex != 2:
        return sp.Function.fdiff(call, argindex)
    return replace(call._imp_, order=call._imp_.order + 1).function(*call.args)


def _real_and_imaginary(call: Any, deep: bool = True, **hints: Any) -> tuple[sp.Expr, sp.Expr]:
    a, b = call.args[1].as_real_imag()
    if call._imp_.part or b == 0:
        return call, sp.S.Zero
    sign = -1 if b.could_extract_minus_sign() else 1  # conjugate rates give conjugate values
    real, imaginary = (replace(call._imp_, part=part).function for part in ("real", "imag"))
    return real(call.args[0], a, sign * b), sign * imaginary(call.args[0], a, sign * b)
