"""The correction along a Gaussian process, whose series has one term (Corollary 3.9).

That term takes the slope of the integrand at the points of the grid. It would miss a jump, and it
is far off where the integrand turns within a step, as tanh(1000 x) does.
"""

import math
from contextlib import suppress

import numpy as np
import sympy as sp

from wicklib._numbers import Floats
from wicklib.algebra import radius
from wicklib.integrals.corrections import (
    closed_form,
    conditions,
    cumulant_series,
    multiplier,
    terms,
)
from wicklib.integrals.integrand import landmarks
from wicklib.integrals.integrand.one_form import Integrand, has_type, rough_piece
from wicklib.integrals.problem import Problem
from wicklib.integrals.scheme import Correction
from wicklib.processes.paths import Paths

_UNCORRELATED = 1e-13  # a correlation that is only the rounding of two covariances
_TESTED_VALUES = 2**14  # about so many values of the paths show whether the grid is fine enough
# The grid is too coarse if the slopes at the ends of the steps miss this share of the change of the
# integrand, and Simpson's rule still leaves that share of what they miss.
_MISSED, _STILL_MISSED = 0.1, 0.25
_ROUNDING = 1e-9  # of the integrand's values: a smaller change does not count


def is_ito_sum(problem: Problem) -> bool:
    """Whether this is a left sum in which each step is independent of the position."""
    if not (problem.process.is_gaussian and problem.rule == "left"):
        return False
    deviations = np.sqrt(np.maximum(problem.variances[:, :-1], problem.variances[:, 1:]).clip(0))
    return all(
        (abs(problem.weights(i, j, 1.0)) <= _UNCORRELATED * (i @ deviations) * deviations[j]).all()
        for i, j in problem.integrand.terms(1)
    )


def no_correction(problem: Problem) -> Correction:
    return terms.along_paths(problem, [], range(0))


def is_smooth(problem: Problem) -> bool:
    """Whether the process is Gaussian, and the integrand has a slope wherever the paths go."""
    integrand = problem.integrand
    if not problem.process.is_gaussian or integrand.has_python_function:
        return False
    if rough_piece(sp.Tuple(*integrand.components), integrand.variables) is not None:
        return False
    times = problem.times[:-1] if problem.rule == "left" else problem.times[1:]
    is_entire = _has_removable_pole(integrand)
    return is_entire or not landmarks.jumps_along(integrand, problem.paths, times)


def one_term(problem: Problem) -> Correction:
    """From the slope; or, if the grid is too coarse for that, by the rule of the multiplier."""
    is_whole = problem.rule == "formula" and math.isinf(problem.order)
    if is_whole and _turns_within_steps(problem.integrand, problem.paths):
        with suppress(ValueError):
            if (summed := _summed(problem)) is not None:
                return Correction({2: summed}, np.zeros_like(summed))
        if problem.check:
            radius.warn(
                "the grid is too coarse for so steep an integrand: it turns within a step, so its "
                "slope at the ends gives a poor correction. Use more steps, or pass check=False"
            )
    if _has_removable_pole(problem.integrand):
        return cumulant_series.of_entire_function(problem)
    return cumulant_series.finite(problem)


def _summed(problem: Problem) -> Floats | None:
    """The correction by the rule that is centred on any grid, if that takes the integrand."""
    if not conditions.can_be_summed(problem):
        return None
    if by_rate := dict(problem.integrand.by_rate[0] or {}):
        polynomial = problem.for_integrand(by_rate.pop((sp.S.Zero,), sp.S.Zero))
        return closed_form.past_radius(problem, by_rate) + cumulant_series.finite(polynomial).whole
    return multiplier.correction(problem).whole if problem.integrand.is_function_of_x else None


def _has_removable_pole(integrand: Integrand) -> bool:
    """Whether it is entire with a component like sin(x)/x, whose slope loses its digits near 0."""
    variables, components = integrand.variables, integrand.components
    has_pole = any(g.has(sp.sinc) or sp.fraction(g)[1].has(*variables) for g in components)
    return has_pole and all(has_type(g, variables) for g in components)


def _turns_within_steps(integrand: Integrand, paths: Paths) -> bool:
    """Whether a component's slopes along the steps of these paths fail to give its changes."""
    if None not in integrand.by_rate and not sp.Tuple(*integrand.components).has(sp.sin, sp.cos):
        return False  # a real exponential never turns
    values = np.atleast_3d(paths.values)
    widest = [values.max(axis=(1, 2)).argmax(), values.min(axis=(1, 2)).argmin()]
    chosen = np.union1d(np.arange(0, len(values), values.size // _TESTED_VALUES + 1), widest)
    points, times = np.moveaxis(values[chosen], 2, 0), paths.times[:-1]
    start, change = points[..., :-1], np.diff(points)
    moving = [(x, step) for x, step in zip(integrand.variables, change, strict=True) if step.any()]
    for g in integrand.components:
        with np.errstate(all="ignore"):
            before, after = (integrand.values(g, start + s * change, times) for s in (0, 1))
            first, middle, last = (
                sum(integrand.values(g.diff(x), start + s * change, times) * dx for x, dx in moving)
                for s in (0, 0.5, 1)
            )
            rules = (0, (first + last) / 2, (first + 4 * middle + last) / 6)
            whole, missed, still = (np.nansum(np.abs(after - before - rule)) for rule in rules)
        matters = missed > _MISSED * whole + _ROUNDING * np.nansum(np.abs(before))
        if matters and still > _STILL_MISSED * missed:
            return True
    return False
