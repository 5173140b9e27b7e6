"""A user's covariance function on arrays of times."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from wicklib import _validation
from wicklib._numbers import Floats
from wicklib._pickling import PicklesFormulae
from wicklib.processes.families.polynomial import time_functions

OnArrays = Callable[[Floats, Floats], Floats]  # gives the entries, with a row for each pair

_FEW_PAIRS = 32  # for which the function itself is as quick as a test of its formula
_SLOW_TESTS = 32  # times at which a formula is tested if the function computes in SymPy
_SAME = 1e-10  # the relative gap that rounding may leave between two ways to one covariance


class CovarianceAndMean(PicklesFormulae):
    """The covariance and mean functions of a Gaussian process, as the user wrote them."""

    def __init__(
        self, covariance: Callable[[Any, Any], Any], mean: Callable[[Any], Any] | None
    ) -> None:
        for function in (covariance, mean or covariance):
            if not callable(function) or isinstance(function, sp.Symbol):
                raise TypeError(
                    "the covariance and the mean must be Python functions, such as "
                    f"lambda s, t: s * t, not {_validation.brief(function)}"
                )
        _validation.arguments_of(covariance, sp.symbols("s t"), "the covariance")
        self.covariance, self.mean = covariance, mean
        self.dimension = _dimension(covariance)
        self._on_pairs, self._is_examined = _OnPairs(covariance), False

    def means(self, times: Floats) -> Floats:
        """A row for each time."""
        if self.mean is None:
            return np.zeros((len(times), self.dimension))
        means = _validation.real_array([self.mean(time) for time in times.tolist()], "the mean")
        if means.size != len(times) * self.dimension:
            raise ValueError(
                f"the mean must have {self.dimension} component(s), as the covariance has"
            )
        return means.reshape(len(times), self.dimension)

    def covariances(self, u: Floats, v: Floats) -> Floats:
        """A matrix for each pair of times."""
        if not self._is_examined and len(u):
            self._examine(float(u.max()))
        values = _validation.real_array(self._on_pairs(u, v), "the covariance")
        return values.reshape(len(u), self.dimension, self.dimension)

    def formulae_near(self, grid: Floats) -> tuple[OnArrays | None, OnArrays | None]:
        """For the mean at u and the covariance: each is None unless it is faster and holds here."""
        self._examine(float(grid[-1]))
        mean = self.mean
        means = None if mean is None else _OnPairs(lambda u, _: mean(u)).shortcut(grid)
        return means, self._on_pairs.shortcut(grid)

    def _examine(self, time: float) -> None:
        """Refuse a variance that is no symmetric matrix of numbers."""
        variance = _validation.symmetric_matrix(self.covariance(time, time), "covariance(t, t)")
        if variance.free_symbols:
            raise ValueError(f"the covariance has the free symbols {variance.free_symbols}")
        if variance.rows != self.dimension:
            raise ValueError(
                f"the covariance has {variance.rows} row(s) at time {time:g}, so it must return a "
                "matrix of that size at time 0 too, where the number of components is read"
            )
        self._is_examined = True


class _OnPairs:
    """A function of two times on arrays: by its formula, if it takes symbols and the two agree."""

    def __init__(self, function: Callable[[Any, Any], Any]) -> None:
        self._function = function
        self._tested: set[float] = set()

    def __call__(self, u: Floats, v: Floats) -> Floats:
        with np.errstate(all="ignore"):
            formula = self._tested_formula(np.union1d(u, v)) if len(u) > _FEW_PAIRS else None
            return (formula or self._one_by_one)(u, v)

    def shortcut(self, grid: Floats) -> OnArrays | None:
        """The formula, if it holds on the grid and beats the function even at a single pair."""
        with np.errstate(all="ignore"):
            return self._tested_formula(grid) if self._is_slow(float(grid[-1])) else None

    def _is_slow(self, time: float) -> bool:
        """Whether the function computes in SymPy."""
        entries = np.array(self._function(time, time), dtype=object)
        return any(isinstance(entry, sp.Basic) for entry in entries.flat)

    def _one_by_one(self, u: Floats, v: Floats) -> Floats:
        pairs = zip(u.tolist(), v.tolist(), strict=True)
        return np.array([np.array(self._function(a, b), dtype=float).ravel() for a, b in pairs])

    @cached_property
    def _formula(self) -> OnArrays | None:
        s, t = sp.Dummy(nonnegative=True), sp.Dummy(nonnegative=True)
        try:
            entries = np.array(self._function(s, t), dtype=object).ravel().tolist()
            rows = time_functions.on_arrays([sp.sympify(e, strict=True) for e in entries], s, t)
        except (TypeError, AttributeError, ValueError, NotImplementedError):
            return None
        return lambda u, v: rows(u, v).T

    def _tested_formula(self, times: Floats) -> OnArrays | None:
        """The formula, if it agrees with the function, whose `if s == 0` a symbol would skip.

        Each time is paired with itself, its neighbour and both ends. A slow function is tested
        only at the ends and the roundest times, since a case is written with a short number.
        """
        if self._formula is None:
            return None
        positions = np.arange(len(times))
        if self._is_slow(float(times[-1])):
            lengths = [len(repr(time)) for time in times.tolist()]
            positions = np.union1d(np.argsort(lengths, kind="stable")[:_SLOW_TESTS], [0, -1])
        positions = positions[[time not in self._tested for time in times[positions].tolist()]]
        own, (first, last) = times[positions], np.ones(len(positions)) * times[[0, -1], None]
        u = np.concatenate([own, own, own, first, last])
        v = np.concatenate([own, times[positions - 1], first, own, own])
        if len(own):
            exact = self._one_by_one(u, v)
            if not (np.abs(self._formula(u, v) - exact) <= _SAME * np.abs(exact).max(axis=0)).all():
                self._formula = None
            self._tested = self._tested.union(own.tolist())
        return self._formula


def _dimension(covariance: Callable[[Any, Any], Any]) -> int:
    """The rows of a covariance at time 0, where paths start; failing that at 1; failing that, 1."""
    for time in (0.0, 1.0):
        with suppress(Exception), np.errstate(all="ignore"):  # a time in use will show its errors
            return max(1, math.isqrt(np.array(covariance(time, time), dtype=object).size))
    return 1
