"""Integrands that see the process at fixed times, by `at={y: time}` (Proposition 6.12).

A frozen value is a further component that never moves. So f(x, y) dX is the one-form f dx + 0 dy
along a vector process, and the series of Theorem 3.5 applies as it stands.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np
import sympy as sp

from wicklib import _validation
from wicklib._numbers import FLOAT_BYTES, Floats
from wicklib._validation import MEMORY_LIMIT, Scalar
from wicklib.algebra import rings
from wicklib.algebra.recursion import Index, index_factorial
from wicklib.integrals.integrand.one_form import Integrand, rough_piece
from wicklib.integrals.problem import Problem
from wicklib.integrals.scheme import Rule
from wicklib.processes.families.augmented import Frozen, TermIndex, freeze
from wicklib.processes.paths import Paths
from wicklib.processes.process import Process

# What users pass: a time for each symbol, or for a vector process for each tuple of symbols.
At: TypeAlias = Mapping[sp.Symbol, Scalar] | Mapping[tuple[sp.Symbol, ...], Scalar]
Names: TypeAlias = tuple[sp.Symbol, ...]  # a symbol for each component

# A time is on the grid if it is this near, relatively: adding up 100,000 steps may leave the first,
# and the second is for a grid in single precision. It must also be within a part of a step.
_ROUNDING, _SINGLE_ROUNDING, _PART_OF_STEP = 1e-11, 1e-6, 0.1
_ENDS: dict[Rule, int] = {"formula": 0, "left": 1, "trapezoid": 2}  # of a step, that a sum uses
_MOST_TIMES = 64  # reading the integrand takes a time that is quadratic in their number
_MOST_DEGREE = 12  # the exact cumulants of a mixture then take seconds
_MOST_DERIVATIVES = 50_000  # so many are listed in about a second


def with_frozen_values(integrand: Integrand, paths: Paths, at: At) -> tuple[Integrand, Paths]:
    """The same integral with no `at`, along the paths together with their frozen values."""
    positions = _read_positions(at, paths, integrand.variables, integrand.time)
    if positions and integrand.has_python_function:
        raise TypeError("with at=, the integrand must be a SymPy expression, not a Python function")
    components, names = _one_name_for_each_time(integrand.given, positions)
    if not names:
        return integrand, paths
    variables = [*integrand.variables, *(symbol for key in names.values() for symbol in key)]
    components, variables = _as_real(components, variables)
    zeros = [sp.S.Zero] * (len(variables) - len(components))
    integrand = Integrand((*components, *zeros), tuple(variables), integrand.time)
    _require_within_limits(integrand, paths)
    moving = np.atleast_3d(paths.values)
    frozen = [np.broadcast_to(moving[:, [k]], moving.shape) for k in names]
    process = freeze(paths.process, paths.times[list(names)].tolist())
    return integrand, Paths(process, paths.times, np.concatenate([moving, *frozen], axis=2))


def _read_positions(at: At, paths: Paths, variables: Names, time: sp.Symbol) -> dict[Names, int]:
    """Where on the grid each key of `at` is frozen."""
    if not isinstance(at, Mapping):
        raise TypeError(
            f"at must be a dict from symbols to times, like {{y: 1}}, not {_validation.brief(at)}"
        )
    positions: dict[Names, int] = {}
    taken = dict.fromkeys(map(str, variables), "the process at the running time")
    taken[str(time)] = "the time"
    for key, value in at.items():
        names = _read_key(key, len(variables))
        for name in map(str, names):
            if name in taken:
                raise ValueError(
                    f"at= cannot freeze {name}, which already stands for {taken[name]}; "
                    "give the frozen value a symbol of its own"
                )
            taken[name] = "another frozen value"
        positions[names] = _position(paths.times, value, f"the time of {key} in at=")
    return positions


def _read_key(key: object, dimension: int) -> Names:
    names = key if isinstance(key, tuple) else (key,)
    if not all(isinstance(name, sp.Symbol) for name in names):
        raise TypeError(
            f"a key of at= must be a SymPy symbol, not {_validation.brief(key)}; "
            "write at={y: 1} with y = sympy.Symbol('y')"
        )
    if len(names) != dimension:
        raise ValueError(
            f"the process has {dimension} component(s), so each key of at= must be a tuple of "
            f"{dimension} symbol(s), but one is {key}"
        )
    return names


def _position(times: Floats, value: Scalar, name: str) -> int:
    """The place on the grid of a time that may differ from it by rounding."""
    time = _validation.real(value, name)
    nearest = int(np.argmin(np.abs(times - time)))
    step = np.diff(times[max(nearest - 1, 0) : nearest + 2]).min()
    single = np.float32(times[nearest])  # 0.3 is then 0.300000012, whereas 0.5 is exact
    is_single = float(single) == times[nearest] != float(str(single))
    rounding = (_SINGLE_ROUNDING if is_single else _ROUNDING) * max(times[nearest], step)
    if abs(times[nearest] - time) > min(rounding, _PART_OF_STEP * step):
        raise ValueError(
            f"{name} is {time!r}, which is not on the grid of {len(times) - 1:,} steps from "
            f"{times[0]:g} to {times[-1]:g}: the paths have no value there. Use a time of the "
            f"grid (the nearest is {float(times[nearest])!r}), or sample on a grid that holds it"
        )
    return nearest


def _one_name_for_each_time(
    given: Sequence[sp.Expr], positions: dict[Names, int]
) -> tuple[list[sp.Expr], dict[int, Names]]:
    """The components with the keys of one time merged, and the keys that they use, by position."""
    names: dict[int, Names] = {}
    merged: dict[sp.Symbol, sp.Symbol] = {}
    for key, position in positions.items():
        for g in given:
            _validation.refuse_namesakes(g, key)
        if any(g.has(*key) for g in given):
            merged |= dict(zip(key, names.setdefault(position, key), strict=True))
    return [g.xreplace(merged) for g in given], names


def _as_real(
    components: Sequence[sp.Expr], variables: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], list[sp.Symbol]]:
    """In real variables of the same names: with many complex ones, SymPy's `diff` takes minutes."""
    real = {v: (sp.Dummy if v.is_Dummy else sp.Symbol)(v.name, real=True) for v in variables}
    return [g.xreplace(real) for g in components], list(real.values())


def _require_within_limits(integrand: Integrand, paths: Paths) -> None:
    variables = integrand.variables
    count = len(variables) // paths.process.dimension - 1
    if count > _MOST_TIMES:
        raise ValueError(f"at= freezes {count:,} times, past the limit of {_MOST_TIMES}")
    if (size := FLOAT_BYTES * paths.values.size * (1 + count)) > MEMORY_LIMIT:
        raise ValueError(
            f"with at=, these paths need {size:,} bytes, past the limit of {MEMORY_LIMIT:,}; "
            "pass fewer at a time, as monte_carlo does"
        )
    for g in integrand.components:
        if not paths.process.is_gaussian:
            _require_small_polynomial(g, variables, paths.process)
        elif (piece := rough_piece(g, variables)) is not None:
            raise ValueError(f"with at=, the integrand must be smooth, but {piece} is not")


def _require_small_polynomial(g: sp.Expr, variables: Sequence[sp.Symbol], process: Process) -> None:
    if not g.is_polynomial(*variables):
        raise ValueError(
            f"with at=, the integrand must be a polynomial in {tuple(variables)} unless the "
            f"process is Gaussian, but it is {_validation.brief(g)} and the process is {process!r}"
        )
    if (degree := rings.degree(g, variables)) > _MOST_DEGREE:
        raise ValueError(
            f"with at=, the integrand has degree {degree:,}, past the limit of {_MOST_DEGREE} for "
            "a process that is not Gaussian"
        )
    if (size := math.comb(degree + len(variables), degree)) > _MOST_DERIVATIVES:
        raise ValueError(
            f"with at=, degree {degree} in {len(variables)} variables means {size:,} derivatives, "
            f"past the limit of {_MOST_DERIVATIVES:,}; use fewer frozen times or a lower degree"
        )


def with_frozen_scheme(problem: Problem) -> Problem:
    """The problem with the weights of a frozen process, if it has one and they are affordable."""
    integrand, process = problem.integrand, problem.process
    if not isinstance(process, Frozen):
        return problem
    terms = {
        (index, j)
        for order in range(1, int(problem.last_cumulant))
        for index, j in integrand.terms(order)
        if integrand.derivative(integrand.components[j], index) != 0
    }
    _validation.within_limit(len(terms), problem.limit, "this series", "terms")
    ends = _ENDS[problem.rule]
    process.require_affordable(terms, len(problem.times) - 1, ends=ends)
    return replace(problem, scheme=partial(_weights, process, terms, ends))


def _weights(
    process: Frozen,
    terms: Collection[TermIndex],
    ends: int,
    _: Process,
    index: Index,
    j: int,
    times: Floats,
    unit: float,
) -> Floats:
    """The weights of a term at both ends of each step, as in `scheme`."""
    u, v = times[:-1], times[1:]
    if (index, j) not in terms:
        return np.zeros((2, len(u)))
    if ends == 0:
        left = right = process.last_slot_measure(index, j, times) / 2
    else:
        left = process.with_step(index, j, u, v) / ends
        right = -process.with_step(index, j, v, u) / 2 if ends == 2 else np.zeros(len(u))
    return np.stack([left, right]) * unit ** sum(index) / index_factorial(index)
