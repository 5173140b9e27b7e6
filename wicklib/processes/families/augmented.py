"""A process together with its own values at fixed times, as further components that never move."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import sympy as sp

from wicklib import _numbers, _progress
from wicklib._numbers import Floats
from wicklib._validation import Scalar
from wicklib.algebra.recursion import Index, axes_of, index_factorial
from wicklib.processes.arguments import Components
from wicklib.processes.families.mixture import Mixture
from wicklib.processes.families.polynomial.polynomial_process import PolynomialProcess
from wicklib.processes.families.rosenblatt import fixed_times as rosenblatt
from wicklib.processes.families.rosenblatt.rosenblatt_process import Rosenblatt
from wicklib.processes.families.second_chaos_process import SecondChaosProcess
from wicklib.processes.process import Process
from wicklib.processes.verify import inheritance

TermIndex = tuple[Index, int]  # the variables of a cumulant, and the component of its step

_MOST_CALLS = 10**6  # of a user's `cumulant`: about a minute if it computes with SymPy


class Frozen(Process):
    """The process (X_u, X_times[0], X_times[1], ...), with the components of each side by side.

    This class needs only the `cumulant` of X. Its subclasses know a built-in family's on arrays.
    """

    def __init__(self, process: Process, times: Sequence[float]) -> None:
        self.process, self.times = process, tuple(times)
        self.dimension = process.dimension * (1 + len(times))
        self.is_gaussian = process.is_gaussian

    def cumulant(self, *times: Scalar, components: Components = None) -> Any:
        slots = [self._slot(axis, time) for time, axis in self._slots(times, components)]
        return self.process._joint(*zip(*slots, strict=True))

    def with_step(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        """kappa[Z_u^index, X_v - X_u] for one component of X, where Z is this process."""
        return self._at_end(index, component, u, v) - self._at_end(index, component, u, u)

    def last_slot_measure(self, index: Index, component: int, times: Floats) -> Floats:
        """kappa^{index, component}(u, ..., u, du) over each step, as in Theorem 3.5."""
        if self._is_symmetric(index, component):  # each moving slot has an equal share
            return np.diff(self._at_end(index, component, times, times)) / (index[component] + 1)
        u, v = times[:-1], times[1:]
        return (self.with_step(index, component, u, v) - self.with_step(index, component, v, u)) / 2

    def require_affordable(self, terms: Collection[TermIndex], steps: int, *, ends: int) -> None:
        """Refuse work that cannot finish. A sum uses 1 or 2 `ends` of a step, and the formula 0."""
        looped = [term for term in terms if self._is_looped(term[0])]
        each = [2 * ends or (1 if self._is_symmetric(*term) else 4) for term in looped]
        _refuse_past(steps * sum(each), _MOST_CALLS, f"calls of the cumulant of {self!r}")

    def _equally_rough(self) -> Process:
        return self.process

    def _slot(self, component: int, time: Any) -> tuple[Any, int]:
        """The time and the component of X that a component of this process stands for."""
        block, axis = divmod(component, self.process.dimension)
        return (time, *self.times)[block], axis

    def _moving(self, index: Index) -> Index:
        return index[: self.process.dimension]

    def _is_symmetric(self, index: Index, component: int) -> bool:
        """Whether the slots that move are all alike, so that the step needs no time of its own."""
        return index[component] == sum(self._moving(index))

    def _is_looped(self, index: Index) -> bool:
        """Whether the cumulant is one that `two_time_cumulants` of X cannot give."""
        return sum(index) > max(1, sum(self._moving(index)))

    def _at_end(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        """kappa[Z_u^index, X_v^component]."""
        if self._is_looped(index):
            return self._at_several_times(index, component, u, v)
        slots = [self._slot(k, u) for k in axes_of(index)]
        axes, time = [axis for _, axis in slots], np.broadcast_to(slots[0][0], u.shape)
        own = tuple(map(axes.count, range(self.process.dimension)))
        scaled = self.process._two_time(own, component, time.copy(), v, 1.0)
        return scaled * float(index_factorial(own))

    def _at_several_times(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        values = []
        for early, late in _progress.tracked(np.c_[u, v].tolist(), "cumulant"):
            slots = [*(self._slot(k, early) for k in axes_of(index)), (late, component)]
            values.append(float(self.process._joint(*zip(*slots, strict=True))))
        return np.array(values)

    def __repr__(self) -> str:
        return repr(self.process)


class _FrozenPolynomial(Frozen):
    """A frozen value is one more polynomial in the same variables."""

    process: PolynomialProcess

    def __init__(self, process: PolynomialProcess, times: Sequence[float]) -> None:
        super().__init__(process, times)
        now = process._time
        every = [now, *(_numbers.exact(sp.Float(time)) for time in times)]
        self._whole: PolynomialProcess
        if isinstance(process, SecondChaosProcess):  # whose traces are far quicker
            kernels = [matrix for time in every for matrix in process.kernels(time)]
            self._whole = SecondChaosProcess(kernels, now, variables=process.reference.variables)
        else:
            components = [p for time in every for p in process._at(time)]
            self._whole = PolynomialProcess(components, process.reference, now)

    def require_affordable(self, terms: Collection[TermIndex], steps: int, *, ends: int) -> None:
        """The algebra has a limit of its own, and the steps cost little."""

    def _at_several_times(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        return self._whole.two_time_cumulants(index, component, u, v)


class _FrozenMixture(Frozen):
    """A cumulant is a polynomial in the covariances of the noise (Example 3.13)."""

    process: Mixture

    def require_affordable(self, terms: Collection[TermIndex], steps: int, *, ends: int) -> None:
        """The steps cost little."""

    def _at_several_times(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        times = [u, *(np.full(len(u), time) for time in self.times), v]
        slots = [*(divmod(k, self.process.dimension) for k in axes_of(index))]
        slots.append((len(times) - 1, component))
        covariances: dict[sp.Symbol, Floats] = {}

        def covariance(first: int, second: int) -> sp.Symbol:
            if (name := sp.Symbol(f"c_{first}_{second}")) not in covariances:
                noise, pair = self.process._noise, (times[first], times[second])
                covariances[name] = noise._two_time((1,), 0, *pair, 1.0)
            return name

        polynomial = self.process._paired(slots, covariance)
        values = _numbers.compiled(polynomial.evalf(), list(covariances))(*covariances.values())
        return values + np.zeros(len(u))


class _FrozenRosenblatt(Frozen):
    """Closed forms where there are some, and else a quadrature for each step."""

    process: Rosenblatt

    def with_step(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        if not self._needs_quadrature(index, is_sum=True):
            return super().with_step(index, component, u, v)
        values = []
        for here, there in _progress.tracked(np.c_[u, v].tolist(), "quadrature"):
            times = tuple(self._slot(k, here)[0] for k in axes_of(index))
            values.append(rosenblatt.with_step(self.process.hurst, times, *sorted((here, there))))
        return np.sign(v - u) * values

    def require_affordable(self, terms: Collection[TermIndex], steps: int, *, ends: int) -> None:
        cost = sum(
            rosenblatt.quadrature_cost([n for n in index if n]) * ((ends or 2) if index[0] else 1)
            for index, _ in terms
            if self._needs_quadrature(index, is_sum=ends > 0)
        )
        _refuse_past(steps * cost, rosenblatt.MOST_QUADRATURES, f"quadratures for {self!r}")

    def _is_symmetric(self, index: Index, component: int) -> bool:
        return not self._needs_quadrature(index, is_sum=False)

    def _needs_quadrature(self, index: Index, *, is_sum: bool) -> bool:
        # In a sum the position and the end of the step are two times already.
        times = sum(n > 0 for n in index[1:]) + (2 if is_sum and index[0] else 1)
        return self._is_looped(index) and (times > 2 or sum(index) >= rosenblatt.CLOSED_ORDER)

    def _at_several_times(self, index: Index, component: int, u: Floats, v: Floats) -> Floats:
        # Only closed forms come here: one frozen time, and u = v unless X_u is absent.
        time, copies = self._slot(axes_of(index)[-1], None)[0], sum(index[1:])
        return rosenblatt.at_two_times(self.process, index[0] + 1, v, copies, time)


def freeze(process: Process, times: Sequence[float]) -> Frozen:
    """The process with its values at these different times as further components."""
    if inheritance.is_built_in(type(process), "cumulant"):
        if isinstance(process, Rosenblatt):
            return _FrozenRosenblatt(process, times)
        if isinstance(process, Mixture):
            return _FrozenMixture(process, times)
        if isinstance(process, PolynomialProcess):
            return _FrozenPolynomial(process, times)
    return Frozen(process, times)


def _refuse_past(size: float, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(
            f"with at=, this integrand needs {math.ceil(size):,} {unit}, past the limit of "
            f"{limit:,}; use fewer steps, fewer frozen times or a lower degree"
        )
