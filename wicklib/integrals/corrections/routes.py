"""Choose how the correction is found. It is one operator, and each route is a way to apply it.

Integrand                       Process                              Route
polynomial                      any                                  a finite series
any, in a left sum              Gaussian, with independent steps     no correction
smooth                          Gaussian                             the one term of the series
polynomial x exponential        with `cgf`, inside the radius        the closed form
polynomial x exponential        with `cgf`, past the radius          the same, rate by rate
entire, inside the radius       any                                  the infinite series
any other function of x         scalar, with `cgf`                   the multiplier
a sum of the kinds above        scalar, with `cgf`                   part by part

The first row that applies is taken. If it cannot verify its result, it gives way to the next.
"""

from collections.abc import Callable, Iterator

import numpy as np
import sympy as sp

from wicklib._numbers import Floats
from wicklib.algebra import exponentials
from wicklib.integrals.corrections import (
    along_gaussian,
    closed_form,
    conditions,
    cumulant_series,
    multiplier,
    rates,
    refusals,
)
from wicklib.integrals.problem import Problem
from wicklib.integrals.scheme import Correction

Route = Callable[[Problem], Correction]


def applicable(problem: Problem) -> Iterator[Route]:
    """The rows of the table that apply, in order."""
    if problem.integrand.is_polynomial:
        yield cumulant_series.finite
        return
    if along_gaussian.is_ito_sum(problem):
        yield along_gaussian.no_correction
    if along_gaussian.is_smooth(problem):
        yield along_gaussian.one_term
    if rates.suit_closed_form(problem):
        yield closed_form.within_radius
    if rates.pass_the_radius(problem):
        yield _rate_by_rate
    elif conditions.suits_series(problem):
        yield cumulant_series.of_entire_function
    if conditions.suits_multiplier(problem):
        yield multiplier.correction
    if conditions.can_be_summed(problem) and problem.integrand.parts:
        yield _part_by_part


def correction(problem: Problem) -> Correction:
    """By the first route that succeeds. If none does, the error is that of the first."""
    errors = []
    for route in applicable(problem):
        try:
            return route(problem)
        except ValueError as error:
            errors.append(error)
    raise errors[0] if errors else refusals.no_route(problem)


def _rate_by_rate(problem: Problem) -> Correction:
    """Each rate has its own route, so that the result is linear in the integrand."""
    integrand, outside = problem.integrand, rates.outside(problem)
    whole = closed_form.past_radius(problem, outside)
    if inside := {r: p for r, p in (integrand.by_rate[0] or {}).items() if r not in outside}:
        whole += _of_part(problem, exponentials.join(inside, integrand.variables, real=False))
    return Correction({}, whole)


def _part_by_part(problem: Problem) -> Correction:
    """This comes last: taken whole, the parts may cancel, and are centred on any grid."""
    return Correction({}, np.sum([_of_part(problem, g) for g in problem.integrand.parts], axis=0))


def _of_part(problem: Problem, g: sp.Expr) -> Floats:
    return correction(problem.for_integrand(g)).whole
