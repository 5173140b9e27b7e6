"""The values of a formula on arrays, also where its parts have none in floats.

NumPy gives nan for the slope of a steep logistic, which is inf / inf, and for sin(x) / x at 0.
Such points are evaluated again, with exponents of any size or as a limit.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from sympy.core.function import AppliedUndef

from wicklib import _numbers, _progress

Symbols = tuple[sp.Symbol, ...]

_LARGEST_EXPONENT = 1e15  # of exp: past it mpmath's own exponents grow without bound
_NEAR, _NEARER, _LIMIT_DIGITS = 1e-15, 1e-30, 300  # from a point at which a limit is taken
_CONVERGED = 1e-6  # the change at the nearer distance, against that at the other
_NO_VALUE = (ArithmeticError, NameError, NotImplementedError, TypeError, ValueError)


@lru_cache(maxsize=512)  # Monte Carlo asks again for each chunk
def compiled(g: sp.Expr, arguments: Symbols) -> Callable[..., Any]:
    """g as a NumPy function of these arguments."""
    return _numbers.compiled(g.replace(_is_product_of_exponentials, _one_exponential), arguments)


def _is_product_of_exponentials(piece: sp.Basic) -> bool:
    return piece.is_Mul and sum(factor.has(sp.exp) for factor in piece.args) > 1


def _one_exponential(product: sp.Expr) -> sp.Expr:
    """exp(a) exp(b) as exp(a + b). Far from the origin each factor overflows or vanishes."""
    return sp.powsimp(sp.factor_terms(product), combine="exp")


def values(g: sp.Expr, arguments: Symbols, *columns: ArrayLike) -> NDArray[Any]:
    """g at these values of its arguments. It is not finite somewhere if it has no value there."""
    shape = np.broadcast_shapes(*map(np.shape, columns))
    with np.errstate(all="ignore"):
        try:
            found = np.asarray(compiled(g, arguments)(*columns))
            found = found.astype(float) if found.dtype.kind in "Oi" else found
        except OverflowError:  # an exact coefficient that no float holds
            return np.full(shape, np.inf)
        if np.isfinite(found.sum()) or g.has(AppliedUndef):
            return np.broadcast_to(found, shape)
    found = np.broadcast_to(found, shape).copy()
    is_lost = ~np.isfinite(found)
    points = np.stack([np.broadcast_to(column, shape)[is_lost] for column in columns], axis=1)
    points, positions = np.unique(points, axis=0, return_inverse=True)
    with suppress(*_NO_VALUE):  # the first point that has no value ends the attempt
        again = np.array([_value(g, arguments, p) for p in _progress.tracked(points, "point")])
        if found.dtype.kind == "c" or not again.imag.any():
            found[is_lost] = (again if found.dtype.kind == "c" else again.real)[positions.ravel()]
    return found


def _value(g: sp.Expr, arguments: Symbols, point: NDArray[Any]) -> complex:
    """The finite value or limit of g at one point, or an ArithmeticError."""
    try:
        value = complex(_in_mpmath(g, arguments)(*map(mpmath.mpf, point)))
    except ZeroDivisionError:
        value = math.nan
    value = _limit(g, arguments, point) if np.isnan(value) else value
    if not np.isfinite(value) or (value.imag and not g.has(sp.I)):
        raise ArithmeticError
    return value


@lru_cache(maxsize=64)
def _in_mpmath(g: sp.Expr, arguments: Symbols) -> Callable[..., Any]:
    def exp(z: Any) -> Any:
        if abs(z) > _LARGEST_EXPONENT:
            raise OverflowError
        return mpmath.exp(z)

    return sp.lambdify(arguments, g, [{"exp": exp}, "mpmath"], dummify=True)


def _limit(g: sp.Expr, arguments: Symbols, point: NDArray[Any]) -> complex:
    """The limit from both sides along a line through the point; nan at a jump or a pole."""

    def at(distance: float) -> sp.Expr:
        step = sp.Float(distance, _LIMIT_DIGITS)
        moved = [sp.Float(p, _LIMIT_DIGITS) + step / math.sqrt(k) for k, p in enumerate(point, 1)]
        return g.xreplace(dict(zip(arguments, moved, strict=True))).evalf(_LIMIT_DIGITS)

    near, nearer = ([at(k * distance) for k in (1, -1, 2)] for distance in (_NEAR, _NEARER))
    change, nearer_change = (abs(a - b) + abs(a - c) for a, b, c in (near, nearer))
    has_limit = nearer_change <= _CONVERGED * change + _NEARER * abs(nearer[0])
    return complex(nearer[0]) if has_limit else math.nan
