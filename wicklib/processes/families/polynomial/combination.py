"""A polynomial process on arrays of times: its draws, its two-time cumulants and its cgf."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from itertools import chain
from operator import add
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from wicklib import _progress, _validation
from wicklib._numbers import Complexes, Floats
from wicklib.algebra.recursion import Index, axes_of, index_factorial
from wicklib.laws.law import Law
from wicklib.processes.arguments import read_cgf_point, require_finite_cgf
from wicklib.processes.families.family import Family
from wicklib.processes.families.polynomial import exact_cgf, time_functions
from wicklib.processes.families.polynomial.exact_cgf import Formula, Gaussians, Quadratic
from wicklib.processes.families.polynomial.monomials import Monomials, expansion
from wicklib.processes.sampling import Sampler, path_shape

_LOW_ORDER = 8  # up to it, the exact cumulants of monomials cost less than seeking a closed form


class Combination(Family):
    """X as a combination of monomials in some random variables, with coefficients in time."""

    _polynomials: list[sp.Expr]  # the components, as the user wrote them
    _law: Law
    _time: sp.Symbol

    @cached_property
    def _expansion(self) -> Monomials:
        return expansion(self._polynomials, self._law)

    @property
    def _terms(self) -> dict[Index, list[sp.Expr]]:
        return self._expansion.terms

    @cached_property
    def _is_random(self) -> list[bool]:
        """For each monomial, whether it is other than 1."""
        return [any(index) for index in self._terms]

    @cached_property
    def _entries(self) -> Callable[[Floats], Floats]:
        """Each coefficient of each monomial, on arrays of times."""
        return time_functions.on_arrays(chain(*self._terms.values()), self._time)

    def _is_defined(self, times: Floats) -> NDArray[np.bool_]:
        """Whether every coefficient is finite, at each time."""
        return np.isfinite(self._entries(times).sum(axis=0))

    def _coefficients(self, times: Floats) -> Floats:
        """Of shape (component, monomial), and then that of the times."""
        name = "a coefficient of the process on this grid"
        values = _validation.real_array(self._entries(times), name)
        return values.reshape(len(self._terms), self.dimension, *times.shape).swapaxes(0, 1)

    def _random_coefficients(self, times: Floats) -> Floats:
        """Of shape (component, time, monomial), without the monomial 1."""
        return np.moveaxis(self._coefficients(times)[:, self._is_random], 1, -1)

    def draw(self, times: Floats, paths: int, rng: np.random.Generator) -> Floats:
        times = _validation.real_array(times, "times")  # they need not be even
        return self._sampler_formula(times)(paths, rng)

    def _sampler_formula(self, times: Floats) -> Sampler:
        powers, factors = np.array(list(self._terms)), self._coefficients(times)
        shape = path_shape(times, self.dimension)
        centre = np.array(self._expansion.centre, dtype=float)

        def draw(count: int, rng: np.random.Generator) -> Floats:
            draws = self._law.sample(count, rng=rng).reshape(count, -1) - centre
            monomials = np.prod(draws[:, None] ** powers, axis=2)
            return np.einsum("pm,cmt->ptc", monomials, factors).reshape(count, *shape)

        return Sampler(draw, shape, math.prod(shape))

    @cached_property
    def _joint_cumulants(self) -> dict[Index, sp.Expr]:
        return {}

    def _timeless(self, cumulant: sp.Expr) -> sp.Expr:
        """A cumulant of the law, once it is seen not to hold the time."""
        if cumulant.has(self._time):
            raise ValueError(
                f"the law must not depend on the time {self._time}; put it in the components"
            )
        return cumulant

    def _of_parts(self, copies: Index) -> sp.Expr:
        """The joint cumulant of so many copies of each part."""
        if copies not in self._joint_cumulants:
            parts = list(self._expansion.parts.values())
            factors = (parts[k] for k in axes_of(copies))
            self._joint_cumulants[copies] = self._timeless(self._law.cumulant(*factors))
        return self._joint_cumulants[copies]

    @cached_property
    def _units(self) -> list[Index]:
        return [tuple(row) for row in np.eye(len(self._expansion.parts), dtype=int).tolist()]

    def _mean_formula(self, component: int, times: Floats) -> Floats:
        weights = np.logical_not(self._is_random).astype(float)
        for position, unit in zip(self._expansion.parts, self._units, strict=True):
            weights[position] = _validation.real(self._of_parts(unit), "a mean")
        return weights @ self._coefficients(times)[component]

    def _two_time_formula(self, index: Index, j: int, u: Floats, v: Floats, scale: float) -> Floats:
        if self.dimension == 1 and index[0] > _LOW_ORDER and self._is_quadratic:
            return self._scalar_quadratic(u).with_other(self._scalar_quadratic(v), index[0], scale)
        # A cumulant is linear in each argument: multiply out, then read each product as a cumulant.
        early, late = (
            self._coefficients(times)[:, list(self._expansion.parts)] for times in (u, v)
        )
        size = np.abs(early).max(initial=0) or 1.0
        products: dict[Index, Any] = {(0,) * len(self._expansion.parts): np.ones(len(u))}
        for factor in [*(early[axis] / size for axis in axes_of(index)), late[j]]:
            longer: dict[Index, Any] = defaultdict(float)
            for unit, c in zip(self._units, factor, strict=True):
                if c.any():
                    for copies, value in products.items():
                        longer[tuple(map(add, copies, unit))] += value * c
            products = longer
        weight = sp.Float(scale * size) ** sum(index) / index_factorial(index)
        total = np.zeros(len(u))
        for copies, value in _progress.tracked(products.items(), "cumulant"):
            total += value * _validation.real(weight * self._of_parts(copies), "a cumulant")
        return total

    @cached_property
    def _closed_form(self) -> Gaussians | Formula | None:
        powers = [index for index in self._terms if any(index)]
        law, centre = self._law, self._expansion.centre
        if any(centre):
            law = law.pushforward({x: x - c for x, c in zip(law.variables, centre, strict=True)})
        return exact_cgf.closed_form(law, powers) if powers else None

    @property
    def _is_quadratic(self) -> bool:
        """Whether X is a polynomial of degree two at most in Gaussians."""
        return max(map(sum, self._terms)) <= 2 and isinstance(self._closed_form, Gaussians)

    def _quadratic(self, times: Floats) -> Quadratic:
        """Each component at these times, if `_is_quadratic`."""
        assert isinstance(self._closed_form, Gaussians)
        return self._closed_form.quadratic(self._random_coefficients(times))

    def _scalar_quadratic(self, times: Floats) -> Quadratic:
        return Quadratic(*(part[0] for part in self._quadratic(times)))

    def cgf(self, time: ArrayLike, theta: ArrayLike) -> Floats | Complexes:
        time, theta = read_cgf_point(time, theta)
        rates = theta.astype(complex)
        centred = self._centred_cgf(time, rates)
        values = centred + rates * self._mean_formula(0, time.ravel()).reshape(time.shape)
        require_finite_cgf(np.isfinite(values), time, theta)
        return values if np.iscomplexobj(theta) else values.real

    def _centred_cgf(self, time: Floats, theta: Complexes) -> Complexes:
        if self.dimension == 1 and self._is_quadratic:
            return self._scalar_quadratic(time).centred_cgf(time, theta)
        if self.dimension > 1 or not callable(form := self._closed_form):
            raise NotImplementedError(f"the cgf of {self!r} is not known in closed form")
        with np.errstate(all="ignore"):
            return form(self._random_coefficients(time)[0] * theta[..., None])
