"""One call of `wick_integral` or `wick_sum`, after its arguments have been read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from wicklib._numbers import Floats
from wicklib._validation import Scalar
from wicklib.algebra import radius
from wicklib.algebra.recursion import Index
from wicklib.integrals.integrand.one_form import Integrand
from wicklib.integrals.memo import Memo
from wicklib.integrals.scheme import Rule, Scheme
from wicklib.numerics.search import scattered
from wicklib.processes import access
from wicklib.processes.paths import Paths
from wicklib.processes.process import Process

LISTED = 8  # the last cumulant of an infinite series that gets an entry of its own

_SOME_TIMES = 16  # at which K is examined


@dataclass(frozen=True, kw_only=True)
class Problem:
    """An integrand along paths, with the caller's options. `wick_integral` describes those."""

    integrand: Integrand
    paths: Paths
    rule: Rule
    scheme: Scheme  # the weights of that rule
    memo: Memo
    cumulative: bool
    order: float = math.inf  # of the last cumulant to keep
    stated_type: Scalar | Sequence[Scalar] | None
    tolerance: float
    check: bool
    limit: float

    @property
    def process(self) -> Process:
        return self.paths.process

    @property
    def times(self) -> Floats:
        return self.paths.times

    def for_integrand(self, g: sp.Expr) -> "Problem":
        """The same problem for a part of a scalar integrand."""
        return replace(self, integrand=self.integrand.with_component(g))

    # The integrand on this grid.

    @property
    def used(self) -> slice:
        """The times at which the integrand is needed. A left sum leaves out the last."""
        return slice(-1 if self.rule == "left" else None)

    def on_times(self, g: sp.Expr, times: Floats) -> NDArray[Any]:
        """A function of time, such as a rate. At an unused last time it keeps the value before."""
        return self.integrand.on_times(g, np.minimum(times, self.times[self.used][-1]))

    @cached_property
    def last_cumulant(self) -> float:
        """The order at which the series ends, which may be infinite."""
        return min(self.integrand.last_derivative(self.process) + 1, self.order)

    @property
    def listed(self) -> range:
        """The orders of the cumulants whose terms are kept apart from the tail."""
        return range(2, 1 + (LISTED if math.isinf(self.last_cumulant) else int(self.last_cumulant)))

    @cached_property
    def types(self) -> list[float]:
        """The integrand's exponential type in each variable."""
        return self.integrand.types(self.times[self.used], self.stated_type)

    # The process on this grid.

    def weights(self, index: Index, j: int, unit: float) -> Floats:
        """Those of the term (I, j) at both ends of each step: see `scheme`."""
        compute = partial(self.scheme, self.process, index, j, self.times, unit)
        return self.memo.get((self.scheme, index, j, unit), compute)

    @cached_property
    def radius(self) -> float | None:
        return access.radius(self.process, self.times)

    @cached_property
    def cgf(self) -> access.Cgf | None:
        """K of a process that has it; None, with a warning, if that contradicts its cumulants."""
        try:
            return access.verified_cgf(self.process, self.times)
        except access.WrongCgf as error:
            radius.warn(f"{error}. It is not used")
            return None

    @cached_property
    def means(self) -> Floats:
        """Of a scalar process, at each time."""
        return self.memo.get("means", partial(access.mean, self.process, self.times))

    @cached_property
    def variances(self) -> Floats:
        """With a row for each component, and a column for each time."""
        return self.memo.get("variances", partial(self._variances_at, self.times))

    def _variances_at(self, times: Floats) -> Floats:
        axes = enumerate(map(tuple, np.eye(self.process.dimension, dtype=int).tolist()))
        covariance = partial(access.scaled_cumulants, self.process)
        return np.array([covariance(axis, j, times, times, 1.0) for j, axis in axes])

    @cached_property
    def some_times(self) -> Floats:
        """Times from all over the grid; also that of the largest variance, if it is found fast."""
        times = scattered(self.times[0], self.times[-1], _SOME_TIMES)
        positions = np.searchsorted(self.times, times)
        if access.has_array_cumulants(self.process):
            positions = np.append(positions, self.variances.argmax(axis=1))
        return self.times[np.unique(positions)]

    @cached_property
    def deviation(self) -> float:
        """The largest standard deviation of a component at `some_times`; 1 if there is none."""
        variance = self._variances_at(self.some_times).max()
        return math.sqrt(variance) if variance > 0 else 1.0


def require_admitted(process: Process, types: Sequence[float], times: Floats) -> None:
    """Raise if the types are not below the radius at these times, and warn if nobody knows."""
    admitted = access.admits(process, types, times)
    bound = access.radius(process, times) if admitted is False and len(types) == 1 else None
    remedy = "state it by radius= when making the law or process, or by a radius method"
    radius.enforce(admitted, types, bound, remedy)
