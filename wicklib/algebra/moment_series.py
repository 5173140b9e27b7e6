"""E[X^I exp(r . X)] by the series of the exponential about a centre c, where M has no formula.

It is exp(r . c) times the sum over J of E[X^I (X - c)^J] r^J / J!.
"""

from collections.abc import Callable, Sequence
from math import comb
from typing import NamedTuple

import sympy as sp

from wicklib.algebra import recursion
from wicklib.algebra.model import Rate
from wicklib.algebra.recursion import Index, Table
from wicklib.algebra.rings import monomial

_ORDERS = (32, 64, 128, 256, 512)  # each try doubles the last, so all cost twice the final one
_OPERATIONS_PER_PRODUCT = 100  # the moments of these orders are long numbers
_TRIAL_TERMS = 5  # enough to meet a law's symbols before the recursion works hard on them
_WORKING_DIGITS = 60
_MOST_CANCELLATION = 1e30  # what those digits absorb, with as many again to spare
_MOST_FLOAT_CANCELLATION = 1e6  # leaves ten digits of rounded moments
_NEGLIGIBLE = 1e-17  # below the rounding of a double
_RESULT_DIGITS = 20  # a few past a double, as the result enters further sums
_LATEST_PEAK = 100  # terms that still grow past this order will not fall in time


class MomentTable(NamedTuple):
    """The moments of X - centre on a closure of indices, and whether they come from floats."""

    table: Table
    centre: Rate
    from_floats: bool


MomentsOn = Callable[[Sequence[Index]], MomentTable]


def tilted_moment(moments_of: MomentsOn, index: Index, rate: Rate, limit: float) -> sp.Expr:
    """The sum as a float, once the last quarter of its terms is negligible."""
    axes = sum(r != 0 for r in rate)
    for order in _ORDERS:
        if comb(order + 2 * axes, order) * _OPERATIONS_PER_PRODUCT > limit:
            break
        terms, (_, centre, from_floats) = _terms(moments_of, index, rate, order)
        total, largest = sp.Add(*terms), max(map(abs, terms))
        late = max(map(abs, terms[-order // 4 :]))
        if order > _LATEST_PEAK and late == largest:
            break
        if late <= _NEGLIGIBLE * max(abs(total), largest / _MOST_CANCELLATION):
            size = max(map(abs, [total, *terms[:2]]))
            if from_floats and largest > _MOST_FLOAT_CANCELLATION * size:
                break
            return total.n(_RESULT_DIGITS) * sp.exp(sp.Matrix(rate).dot(sp.Matrix(centre)))
    raise ValueError(
        f"the moment series of E[exp(r.X)] at r = {rate} does not settle: r is near or past "
        "a singularity of M. Use a smaller rate, or give the law by Law.from_cgf"
    )


def _terms(
    moments_of: MomentsOn, index: Index, rate: Rate, order: int
) -> tuple[list[sp.Expr], MomentTable]:
    """The terms with each |J| up to `order`, and the moments that they are made from."""
    axes = [axis for axis, r in enumerate(rate) if r != 0]
    shifted = {}
    for powers in recursion.up_to(order, len(axes)):
        extra = dict(zip(axes, powers, strict=True))
        shifted[powers] = tuple(n + extra.get(axis, 0) for axis, n in enumerate(index))
    for wanted in (list(shifted.values())[:_TRIAL_TERMS], shifted.values()):
        moments = moments_of(recursion.closure(wanted))
        if not all(value.is_number for value in [*rate, *moments.centre, *moments.table.values()]):
            raise ValueError(
                "this law has no formula for E[exp(r.X)], and with symbols its series cannot "
                "be summed; give the law by Law.from_cgf"
            )
    terms = [sp.S.Zero] * (order + 1)
    for powers, at in shifted.items():
        weight = monomial([rate[axis] for axis in axes], powers) / recursion.index_factorial(powers)
        moment = sum(  # X^I, by the binomial theorem about the centre
            recursion.binomial(index, part)
            * monomial(moments.centre, part)
            * moments.table[recursion.minus(at, part)]
            for part in recursion.below(index)
        )
        terms[sum(powers)] += (moment * weight).n(_WORKING_DIGITS)
    return terms, moments
