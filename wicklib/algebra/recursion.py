"""The recursions between moments, cumulants and the coefficients of 1/M.

A table maps a multi-index I to the derivative of order I at zero of a generating function.
Differentiating M = exp K once and applying Leibniz's rule gives, for a unit index e,

    m[I + e] = sum over J <= I of C(I, J) kappa[J + e] m[I - J],

which costs polynomial time where a sum over partitions costs exponential time. The same
recursion with -kappa gives 1/M. Entries may be integers, floats or ring elements, and a table
of cumulants may leave out its zeros.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import comb, factorial, prod
from operator import le, sub
from typing import Any

from wicklib import _progress

Index = tuple[int, ...]
Entry = Any  # whatever can be added and multiplied
Table = dict[Index, Entry]


def below(index: Index) -> Iterator[Index]:
    """Every J <= index, each after all that are below it."""
    return product(*(range(n + 1) for n in index))


def closure(indices: Iterable[Index]) -> list[Index]:
    """Every index below one of these, each after all that are below it."""
    found: set[Index] = set()
    pending = set(indices)
    while pending:
        found |= pending
        pending = {lower(i, axis) for i in pending for axis, n in enumerate(i) if n} - found
    return sorted(found)


def of_order(order: int, dimension: int) -> Iterator[Index]:
    """Every index whose entries add up to `order`."""
    if dimension == 1:
        yield (order,)
        return
    for first in range(order, -1, -1):
        for rest in of_order(order - first, dimension - 1):
            yield (first, *rest)


def up_to(order: int, dimension: int) -> list[Index]:
    """Every index whose entries add up to `order` at most, the lower orders first."""
    return [index for n in range(order + 1) for index in of_order(n, dimension)]


def repeated(items: Sequence[Entry], index: Index) -> list[Entry]:
    """Each item as often as the index says."""
    return [item for item, n in zip(items, index, strict=True) for _ in range(n)]


def axes_of(index: Index) -> list[int]:
    """Each axis as often as the index says: (2, 1) gives [0, 0, 1]."""
    return repeated(range(len(index)), index)


def first_axis(index: Index) -> int:
    """The first variable that a non-zero index involves."""
    return next(axis for axis, n in enumerate(index) if n)


def lower(index: Index, axis: int) -> Index:
    """The index with one copy fewer of a variable."""
    return (*index[:axis], index[axis] - 1, *index[axis + 1 :])


def minus(index: Index, part: Index) -> Index:
    return tuple(map(sub, index, part))


def binomial(index: Index, part: Index) -> int:
    return prod(map(comb, index, part))


def index_factorial(index: Index) -> int:
    return prod(map(factorial, index))


def entries_below(table: Mapping[Index, Entry], index: Index) -> Iterator[Index]:
    """The keys of `table` below `index`, by the shorter search: a Gaussian table is tiny."""
    if len(table) < prod(n + 1 for n in index):
        return (part for part in table if all(map(le, part, index)))
    return (part for part in below(index) if part in table)


def _leibniz(cumulants: Table, moments: Table, index: Index, zero: Entry) -> Entry:
    """The sum in the recursion above, for I + e = `index`."""
    axis = first_axis(index)
    return sum(
        (
            cumulants[part]
            * binomial(lower(index, axis), lower(part, axis))
            * moments[minus(index, part)]
            for part in entries_below(cumulants, index)
            if part[axis]
        ),
        zero,
    )


def exponential(cumulants: Table, indices: Sequence[Index], one: Entry) -> Table:
    """Moments from cumulants, as in (1.1), on a closure of indices."""
    moments = {indices[0]: one}
    for index in indices[1:]:
        moments[index] = _leibniz(cumulants, moments, index, one * 0)
    return moments


def logarithm(moments: Table, indices: Sequence[Index]) -> Table:
    """Cumulants from moments: the same recursion, solved for its last term."""
    zero = moments[indices[0]] * 0
    cumulants: Table = {}
    for index in indices[1:]:
        cumulants[index] = moments[index] - _leibniz(cumulants, moments, index, zero)
    return cumulants


def reciprocal(moments: Table, indices: Sequence[Index], first: Entry) -> Table:
    """The table of 1/M from that of M, where `first` is 1/M(0)."""
    result = {indices[0]: first}
    for index in _progress.tracked(indices[1:], "coefficient"):
        terms = (
            moments[minus(index, part)] * binomial(index, part) * result[part]
            for part in entries_below(result, index)
        )
        result[index] = -first * sum(terms, first * 0)
    return result
