"""How the integrals reach a process. None of this is exported.

What a user's class states is tested, where a second route exists.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from wicklib import _progress, _validation
from wicklib._numbers import Complexes, Floats
from wicklib._validation import Scalar
from wicklib.algebra.recursion import Index
from wicklib.laws.law import Law
from wicklib.processes import arguments
from wicklib.processes.families.polynomial.polynomial_process import PolynomialProcess
from wicklib.processes.paths import Paths
from wicklib.processes.process import Process
from wicklib.processes.sampling import Sampler
from wicklib.processes.verify import inheritance, legacy, stated_cgf
from wicklib.processes.verify.regularity import JUMPS, TRIAL_VALUES, measured
from wicklib.processes.verify.stated_cgf import Cgf as Cgf
from wicklib.processes.verify.stated_cgf import WrongCgf as WrongCgf

has_cgf, verified_cgf = stated_cgf.exists, stated_cgf.verified

_BLOCK_VALUES = 2**16  # half a megabyte, which stays in the processor's cache

# Jumps are sought on as many steps as the user's grid has, within these bounds. The upper is for
# cumulants on arrays, and a loop over `cumulant` takes the lower.
_FEWEST_STEPS, _MOST_STEPS = 32, 2048

_FORMAL_GRIDS = (np.linspace(0, 1, 9), np.linspace(1, 100, 9))  # where there are no paths

_TESTED_ORDERS = 4  # of the cumulants that a subclass must share with its polynomial
_ROUNDING = 1e-13
_TESTED_TIMES = (0.13, 0.38, 0.71, 1.0)  # at which they are compared


def variables(process: Process, given: object) -> tuple[sp.Symbol, ...]:
    """The user's symbols, one for each component."""
    return arguments.read_variables(given, process.dimension)


def joint_cumulant(process: Process, times: Sequence[Scalar], components: Sequence[int]) -> Any:
    """The cumulant with this component at each time, for a scalar process too."""
    return process._joint(times, components)


def scaled_cumulants(
    process: Process, index: Index, component: int, u: Floats, v: Floats, scale: float
) -> Floats:
    """kappa[X_u^index, X_v^component] scale^|index| / index!, for each pair of times.

    With the integrand's type as the scale, terms of order several hundred stay within floats.
    """
    return process._two_time(index, component, u, v, scale)


def has_array_cumulants(process: Process) -> bool:
    """False if `scaled_cumulants` is a slow loop over `cumulant`."""
    cls = type(process)
    is_default = cls.two_time_cumulants is Process.two_time_cumulants
    return not (is_default and cls._two_time is Process._two_time)


def mean(process: Process, times: Floats, component: int = 0) -> Floats:
    """The mean of one component at each time. Unless the process is built in, it is a loop."""
    return process._mean_at_times(component, times)


def radius(process: Process, times: Floats) -> float | None:
    """The least one-time radius on a grid, or None if it is unknown."""
    return process._radius_on(times)


def admits(process: Process, types: Sequence[float], times: Floats) -> bool | None:
    """Whether an exponential type, one for each component, is inside the radius on a grid."""
    return process._admits(types, times)


def sampler(process: Process, times: Floats) -> Sampler:
    """What `Process.sample` draws with."""
    return process._sampler(times)


def blocks(paths: Paths, work_per_value: int = 1) -> Iterator[Floats]:
    """A few paths at a time, with the shape (d, paths, times)."""
    values = np.moveaxis(np.atleast_3d(paths.values), 2, 0)
    size = max(1, _BLOCK_VALUES // (values[:, 0].size * work_per_value))
    with _progress.bar(len(paths), "path") as advance:
        for start in range(0, len(paths), size):
            yield values[:, start : start + size]
            advance(min(size, len(paths) - start))


class Regularity(NamedTuple):
    """The Hölder exponent of the paths: 0 if they jump, and None if it cannot be found."""

    exponent: float | None
    is_stated: bool

    @property
    def has_jumps(self) -> bool:
        return self.exponent == JUMPS

    @property
    def is_young(self) -> bool:
        """Whether H > 1/2, unless that is not known to be false."""
        return self.exponent is None or self.exponent > 1 / 2


def regularity(process: Process, times: Floats | None = None) -> Regularity:
    """What the process states, or else what its cumulants show between the ends of the grid.

    With no grid the process may have symbolic parameters, and the exponent may be None.
    """
    if process.regularity is not None and not legacy.is_helper(process, "regularity"):
        stated = _validation.parameter(process.regularity, "regularity", sign="nonnegative")
        if stated.is_number or times is not None:
            return Regularity(_validation.real(stated, "regularity"), is_stated=True)
        return Regularity(None, is_stated=True)
    if (simpler := process._equally_rough()) is not process:
        return regularity(simpler, times)
    start, end = (0.0, math.inf) if times is None else (float(times[0]), float(times[-1]))
    if (known := process._regularity_on(start, end)) is not None:
        return Regularity(known, is_stated=True)
    if times is not None:
        most = _MOST_STEPS if has_array_cumulants(process) else _FEWEST_STEPS
        grid = np.linspace(start, end, 1 + min(max(len(times) - 1, _FEWEST_STEPS), most))
        return Regularity(_measure(process, grid), is_stated=False)
    found = [_measure_formally(process, grid) for grid in _FORMAL_GRIDS]
    return Regularity(min((h for h in found if h is not None), default=None), is_stated=False)


def _measure(process: Process, grid: Floats, parameters: float | None = None) -> float:
    """The least exponent of any component, with this value for every symbolic parameter."""
    return min(_of_component(process, k, grid, parameters) for k in range(process.dimension))


def _of_component(process: Process, axis: int, grid: Floats, parameters: float | None) -> float:
    is_fast = parameters is None and has_array_cumulants(process)
    moments = process._moments_to_measure(axis, grid) if is_fast else ()

    @cache
    def cumulant(*times: float) -> float:
        if len(times) <= len(moments):
            return float(moments[len(times) - 1](*np.array(times)[:, None])[0])
        if parameters is None:
            return float(process._joint(times, [axis] * len(times)))
        kappa = sp.sympify(process._joint([*map(sp.Float, times)], [axis] * len(times)))
        return float(kappa.xreplace(dict.fromkeys(kappa.free_symbols, sp.Float(parameters))))

    def on_arrays(*times: Floats) -> Floats:
        if is_fast:
            return moments[len(times) - 1](*times)
        return np.array([cumulant(*row) for row in np.transpose(times).tolist()])

    return measured(cumulant, on_arrays, grid, may_jump=not process.is_gaussian)


def _measure_formally(process: Process, grid: Floats) -> float | None:
    """For a process that may have symbolic parameters, or be undefined on the grid."""
    with suppress(*inheritance.UNEVALUABLE), np.errstate(all="ignore"):
        return _measure(process, grid)
    found = []
    for value in TRIAL_VALUES:
        with suppress(*inheritance.UNEVALUABLE):
            found.append(_measure(process, grid, value))
        if found and found[-1] > 1 / 2:
            break
    return max(found, default=None)


def has_tilted_increment(process: Process) -> bool:
    """Whether `tilted_increment` is known: for scalar Gaussian, grey and Rosenblatt processes."""
    has_own = type(process)._tilted_increment is not Process._tilted_increment
    return process.dimension == 1 and (has_own or process.is_gaussian)


def tilted_increment(process: Process, u: Floats, v: Floats, theta: ArrayLike) -> Complexes:
    """E[(D - E D) exp(theta X_u)] / E exp(theta X_u), where D = X_v - X_u.

    It is the sum over n >= 1 of kappa[X_u (n times), D] theta^n / n!, which Definition 3.2 takes
    away. `u` and `v` have an entry for each step, and either may be the later. `theta` has the
    shape (m,) or (steps, m), and the result (steps, m).
    """
    rates = np.atleast_2d(np.asarray(theta, dtype=complex))
    if not process.is_gaussian:
        return process._tilted_increment(u, v, rates)
    across, variance = (scaled_cumulants(process, (1,), 0, u, w, 1.0) for w in (v, u))
    return (across - variance)[:, None] * rates


def time_symbol(process: PolynomialProcess) -> sp.Symbol:
    """The symbol for time in the components."""
    return process._time


def position(process: PolynomialProcess, time: sp.Expr) -> list[sp.Expr]:
    """Each component at this time, as a polynomial in the variables of `process.reference`."""
    if not inheritance.is_built_in(type(process), "cumulant"):
        _require_own_cumulants(process)
    return process._at(time)


def jumps_between(process: PolynomialProcess, start: sp.Expr, end: sp.Expr) -> bool:
    """Whether a component jumps between two times. A symbolic end stands for any time."""
    return process._jumps_between(
        float(start) if start.is_number else 0.0, float(end) if end.is_number else math.inf
    )


def _require_own_cumulants(process: PolynomialProcess) -> None:
    """A subclass's new `cumulant` must still be that of the polynomials."""
    times = [sp.Rational(str(time)) for time in _TESTED_TIMES]
    for order in range(1, _TESTED_ORDERS + 1):
        for axes in combinations_with_replacement(range(process.dimension), order):
            own = PolynomialProcess.cumulant(process, *times[:order], components=axes)
            gap = sp.expand(process._joint(times[:order], axes) - own)
            allowed = _ROUNDING * abs(own) if own.is_number else 0
            if not gap.is_number or abs(gap) > allowed:
                raise ValueError(
                    f"the cumulants of {type(process).__name__} are not those of its components, "
                    "so it has no exact integral; use wick_integral on sampled paths"
                )


def law_with_velocity(
    process: PolynomialProcess, time: sp.Symbol, component: int, names: Sequence[sp.Symbol]
) -> Law:
    """The joint law of X and of the time derivative of one component, in these variables."""
    return process._with_velocity(time, component, names)
