"""Read the kernels of multiple Wiener integrals, as arrays of doubles or of exact expressions."""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from wicklib import _validation
from wicklib._numbers import Floats

Kernel: TypeAlias = ArrayLike | sp.MatrixBase | sp.NDimArray  # a `chaos.Tensor` is array-like
Kernels: TypeAlias = Iterable[Kernel]

_MOST_READ_SINGLY = 10**4  # entries of a list; beyond this NumPy's own conversion is far faster
_ROUNDING = 1e-12  # the relative error that may be left in a computed kernel


def read_kernel(entries: Any) -> NDArray[Any]:
    """A read-only array whose axes have one length."""
    array = _read_entries(entries)
    if len(set(array.shape)) > 1 or not array.size:
        raise ValueError(f"a tensor's axes need one length, not the shape {array.shape}")
    if array.dtype == object and not all(entry.is_Atom for entry in array.flat):
        array = np.array([sp.expand(entry) for entry in array.flat], object).reshape(array.shape)
    array.setflags(write=False)
    return array


def require_one_size(arrays: Iterable[NDArray[Any]]) -> None:
    """Kernels that are combined must belong to one space."""
    if len(sizes := {len(array) for array in arrays if array.ndim}) > 1:
        raise ValueError(f"the kernels must have the same size, but have the sizes {sorted(sizes)}")


def read_symmetric_matrices(kernels: object) -> list[NDArray[Any]]:
    """Kernels of the second chaos."""
    if not (given := list_of_kernels(kernels)):
        raise ValueError("pass at least one matrix")
    require_one_size(arrays := [*map(read_kernel, given)])
    return [_symmetric(a, _validation.precision(given[n]), n) for n, a in enumerate(arrays)]


def is_symmetric(array: NDArray[Any]) -> bool:
    """Whether swapping axes changes nothing, but for rounding in floats."""
    if array.dtype != object:
        return _is_nearly_symmetric(array, _ROUNDING)
    return all(
        all(map(_are_equal, array.flat, array.swapaxes(0, k).flat)) for k in range(1, array.ndim)
    )


def _read_entries(entries: Any) -> NDArray[Any]:
    """Doubles if a float is among numerical entries, and exact SymPy objects otherwise."""
    if isinstance(entries, sp.MatrixBase) and min(entries.shape) == 1 < max(entries.shape):
        entries = list(entries)  # SymPy has no other way to write a vector
    elif isinstance(entries, sp.MatrixBase | sp.NDimArray):
        entries = entries.tolist()
    try:
        array = np.asarray(entries)
    except ValueError:
        raise ValueError("a tensor must be rectangular, but its rows differ in length") from None
    if not hasattr(entries, "__array__"):  # NumPy turns a list's huge integers into floats
        may_be_rounded = array.dtype.kind == "f" and np.any(np.abs(array) >= 2.0**63)
        if array.size <= _MOST_READ_SINGLY or may_be_rounded:
            array = np.array(entries, dtype=object)
    if array.dtype.kind == "f" or np.ma.is_masked(entries):
        doubles = _validation.real_array(entries, "a tensor").copy()
        is_square = array.ndim == 2 and array.shape == array.T.shape and array.size
        if is_square and array.dtype == np.float32:  # its rounding would pass for asymmetry
            if _is_nearly_symmetric(doubles, _validation.precision(array)):
                return (doubles + doubles.T) / 2
        return doubles
    listed = [_validation.parameter(entry, "an entry of a tensor") for entry in array.flat]
    is_float = any(e.is_Float for e in listed) and all(e.is_number for e in listed)
    return np.array(listed, dtype=float if is_float else object).reshape(array.shape)


def _is_nearly_symmetric(array: Floats, rounding: float) -> bool:
    """Each entry is judged at the scale of its own coordinates, so a large one hides nothing."""
    order = array.ndim
    if order < 2:
        return True
    scales = np.abs(array).reshape(len(array), -1).max(axis=1) ** (1 / order)
    allowed = rounding * reduce(np.multiply.outer, [scales] * order)
    return all((np.abs(array - array.swapaxes(0, k)) <= allowed).all() for k in range(1, order))


def _are_equal(a: sp.Expr, b: sp.Expr) -> bool:
    """Whether two entries are the same, but for their form or for rounding in floats."""
    if a == b:
        return True
    if a.is_Number and b.is_Number:
        return bool((a.is_Float or b.is_Float) and abs(a - b) <= _ROUNDING * abs(a))
    return bool(sp.simplify(a - b) == 0)


def list_of_kernels(kernels: object) -> list[Kernel]:
    """The kernels as given, refusing what would list its entries or its labels in their place."""
    is_labelled = isinstance(kernels, Mapping) or hasattr(kernels, "columns")
    if is_labelled or isinstance(kernels, sp.MatrixBase | str) or not isinstance(kernels, Iterable):
        raise TypeError("pass a list of kernels, such as [A, B], even if there is only one")
    return list(kernels)


def _symmetric(matrix: NDArray[Any], rounding: float, position: int) -> NDArray[Any]:
    """The matrix, or its symmetric part if rounding in its largest entries explains the rest.

    A rotation carries that rounding to every entry. The symmetric part has the same integral.
    """
    if matrix.ndim != 2:
        raise ValueError(
            f"expected a list of square matrices, such as [A], but item {position} "
            f"has the shape {matrix.shape}"
        )
    if matrix.dtype == object:
        if is_symmetric(matrix):
            return matrix
    elif (gap := np.abs(matrix - matrix.T).max()) <= rounding * np.abs(matrix).max():
        return (matrix + matrix.T) / 2 if gap else matrix
    raise ValueError(f"matrix {position} is not symmetric; use (A + A.T)/2 in its place")
