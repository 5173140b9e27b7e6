"""Where a function of time jumps, and where it is largest."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from wicklib import _numbers
from wicklib._numbers import Floats
from wicklib.numerics import search

_SCAN = 2049  # times in the first look at an interval
_FAR = 1e3  # the end of the scan of an unbounded interval; roots of polynomials are found beyond it
_PEAKS, _ZOOMS = 4, 9  # each zoom narrows a peak eightfold
_NEAR, _NEARER = 1e-8, 1e-11  # relative distances from a switch: across a jump, both gaps are equal
_LEAST_UNIT = 1e-3  # of those distances, relative to the time, so that floats still resolve them
_ROUNDING = 1e-13


def switches(f: sp.Expr, t: sp.Symbol) -> list[sp.Expr]:
    """Functions of time, one of which vanishes wherever f jumps."""
    found = []
    for piece in sp.preorder_traversal(f):
        if isinstance(piece, Relational):
            found.append(piece.lhs - piece.rhs)
        elif isinstance(piece, sp.Pow) and piece.exp.is_negative:  # as in |t - 1| / (t - 1)
            found.append(piece.base)
        elif isinstance(piece, sp.acot | sp.atan2 | sp.arg | sp.sign | sp.Heaviside):
            found.append(piece.args[0])
        elif isinstance(piece, sp.SingularityFunction):
            found.append(piece.args[0] - piece.args[1])
        elif isinstance(piece, sp.tan | sp.cot):
            found.append(sp.sin(2 * piece.args[0]))
        elif isinstance(piece, sp.frac | sp.Mod):
            period = piece.args[1] if isinstance(piece, sp.Mod) else 1
            found.append(sp.sin(sp.pi * piece.args[0] / period))
    return [switch for switch in found if switch.has(t)]


def jumps(f: sp.Expr, t: sp.Symbol, start: float, end: float) -> bool:
    """Whether f jumps between two times. Its other symbols are given generic values."""
    if not switches(f, t):
        return False
    others = sorted(f.free_symbols - {t}, key=sp.default_sort_key)
    values = {s: sp.Rational(k * search.GOLDEN % 1) for k, s in enumerate(others, start=1)}
    generic = f.xreplace(values)
    last = end if math.isfinite(end) else start + _FAR
    scanned = np.union1d(scan(start, min(last, start + _FAR)), scan(start, last))
    suspects = np.concatenate(
        [
            [start, last],
            _landmarks(switches(generic, t), t, start, end),
            *(_sign_changes(g, t, scanned) for g in switches(generic, t)),
        ]
    )
    function = on_arrays([generic], t)
    unit = (
        np.where(suspects > 0, suspects, last).clip(max=last - start).clip(_LEAST_UNIT * suspects)
    )
    with np.errstate(all="ignore"):
        sides = [
            [function((suspects + sign * distance * unit).clip(start, end)) for sign in (-1, 1)]
            for distance in (_NEAR, _NEARER)
        ]
        wide, narrow = (np.abs(after - before) for before, after in sides)
        is_visible = narrow > _ROUNDING * np.abs(sides[1]).max(axis=0)
        return bool((is_visible & (np.abs(wide - narrow) < narrow / 10)).any())


def on_arrays(formulae: Iterable[sp.Expr], *symbols: sp.Symbol) -> Callable[..., Floats]:
    """Their values along a new first axis. Where one has no value, it is not finite."""
    functions = [_numbers.compiled(f, symbols) for f in formulae]

    def values(*arguments: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.array([f(*arguments) + 0 * arguments[0] for f in functions])

    return values


def _sign_changes(f: sp.Expr, t: sp.Symbol, times: Floats) -> Floats:
    function = on_arrays([f], t)
    changes = np.flatnonzero(np.diff(np.sign(function(times))) != 0)
    steps = np.diff(times)[changes]
    return search.last_unchanged(lambda near: np.sign(function(near)[0]), times[changes], steps)


def _polynomials(f: sp.Basic, t: sp.Symbol) -> Iterator[sp.Poly]:
    """The largest parts of f that are polynomials in t alone."""
    if isinstance(f, sp.Expr) and f.free_symbols == {t} and f.is_polynomial(t):
        yield sp.Poly(f, t).sqf_part()
        yield sp.Poly(f, t).diff().sqf_part()
    else:
        for part in f.args:
            yield from _polynomials(part, t)


def _landmarks(functions: Sequence[sp.Expr], t: sp.Symbol, start: float, end: float) -> Floats:
    """The zeros and turning points of the polynomials inside: narrow features sit there."""
    polynomials = set(_polynomials(_numbers.exact(sp.Tuple(*functions)), t))
    roots = [np.roots([complex(c) for c in p.all_coeffs()]).real for p in polynomials]
    times = np.concatenate([[], *roots])
    return times[(start <= times) & (times <= end)]


def scan(start: float, end: float) -> Floats:
    """Increasing times that include both ends, and are not evenly spaced."""
    return search.scattered(start, end, _SCAN)


def times_to_try(functions: Sequence[sp.Expr], t: sp.Symbol, horizon: float) -> Floats:
    """A scan up to the horizon, with the landmarks of these functions."""
    return np.union1d(scan(0, horizon), _landmarks(functions, t, 0, horizon))


def peaks(functions: Callable[[Floats], Floats], times: Floats) -> list[float]:
    """The highest peaks among `times` of each row of `functions(times)`, refined between them."""

    def depth(row: int, near: Floats) -> Floats:
        return -functions(near)[row]

    found = []
    for row, values in enumerate(functions(times)):
        padded = np.pad(values, 1, constant_values=-np.inf)
        tops = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
        best, reach = times[tops[np.argsort(-values[tops])[:_PEAKS]]], np.diff(times).max()
        low, high = ((best + side * reach).clip(times[0], times[-1]) for side in (-1, 1))
        found += search.lowest(partial(depth, row), low, high, _ZOOMS).tolist()
    return found
