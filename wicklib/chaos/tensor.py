"""Tensors over R^d, and their multiple Wiener integrals, in the paper's normalisation."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from math import factorial, frexp
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import DTypeLike, NDArray

from wicklib import _validation
from wicklib.laws.models.second_chaos.kernels import (
    Kernel,
    Kernels,
    is_symmetric,
    list_of_kernels,
    read_kernel,
    read_symmetric_matrices,
    require_one_size,
)

_MOST_ENTRIES = {"O": 10**6, "f": 10**8}  # SymPy objects and doubles: under a gigabyte of each
_MOST_AXES = 32  # what NumPy 1 allows
_MOST_SHOWN = 64  # entries, which still fit on a page
_SAFE_POWER = 900  # of two: doubles reach 1,023, and sums of many products need the rest


def refuse_large(dimension: int, order: int, arrays: Sequence[NDArray[Any]]) -> None:
    """Refuse to build, out of these arrays, a tensor that would not fit in memory."""
    most = min(_MOST_ENTRIES[array.dtype.kind] for array in arrays)
    if dimension**order > most or order > _MOST_AXES:
        raise ValueError(
            f"a tensor of order {order} in dimension {dimension} has {dimension**order:,} entries; "
            f"the limits are {most:,} entries and order {_MOST_AXES}"
        )


class Tensor:
    """An array with d entries along each axis, exact or float. It need not be symmetric.

    Tensors add, subtract and scale. `entries` is the read-only NumPy array.

    Parameters
    ----------
    entries : array_like
        A number, nested lists, an array or a SymPy matrix. Symbols stand for real numbers.

    See Also
    --------
    contract : Contract several along a diagram.
    wicklib.laws.second_chaos : The law of the integrals of matrices.

    References
    ----------
    Section 4 of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x, y = sp.symbols("x y")
    >>> f = wl.chaos.Tensor([[1, 2], [2, -1]])
    >>> f.integral(x, y)
    x**2 + 4*x*y - y**2
    >>> f.norm() ** 2, f.fock_norm() ** 2
    (10, 20)
    """

    __array_ufunc__ = None  # so that a NumPy scalar times a tensor is a tensor
    _op_priority = 20  # and the same for a SymPy scalar

    def __init__(self, entries: Kernel) -> None:
        self.entries: NDArray[Any] = (
            entries.entries if isinstance(entries, Tensor) else read_kernel(entries)
        )

    @property
    def order(self) -> int:
        """The number of axes."""
        return self.entries.ndim

    @property
    def is_symmetric(self) -> bool:
        """Whether swapping axes changes nothing, but for rounding in floats."""
        return is_symmetric(self.entries)

    def sym(self) -> "Tensor":
        r"""The average over all orders of the axes.

        .. math:: (\operatorname{Sym} f)_{i_1 \ldots i_n}
           = \frac{1}{n!} \sum_{\sigma \in S_n} f_{i_{\sigma(1)} \ldots i_{\sigma(n)}}

        Returns
        -------
        Tensor
            Symmetric, with the same integral.

        See Also
        --------
        odot : The symmetric part of a product.

        References
        ----------
        Section 4 of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

        Examples
        --------
        >>> import wicklib as wl
        >>> f = wl.chaos.Tensor([[1, 2], [0, 3]])
        >>> f.sym()
        Tensor([[1, 1], [1, 3]])
        """
        array: Any = self.entries
        for last in range(1, self.order):  # each axis in turn is swapped into those before it
            array = sum(array.swapaxes(axis, last) for axis in range(last + 1)) / (last + 1)
        return Tensor(array)

    def odot(self, *others: Kernel) -> "Tensor":
        r"""The symmetric product. It averages: h.odot(h) is the plain tensor square of h.

        .. math:: f \odot g = \operatorname{Sym}(f \otimes g)

        Parameters
        ----------
        *others : Tensor or array_like
            The further factors, of the same dimension.

        Returns
        -------
        Tensor
            Symmetric; its order is the sum of the factors' orders.

        See Also
        --------
        star : The product that contracts an axis.

        References
        ----------
        Section 4 of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

        Examples
        --------
        >>> import wicklib as wl
        >>> wl.chaos.Tensor([1, 0]).odot([0, 2])
        Tensor([[0, 1], [1, 0]])
        """
        arrays = [tensor.entries for tensor in same_space([self, *others])]
        refuse_large(dimension_of(arrays), sum(array.ndim for array in arrays), arrays)
        return Tensor(reduce(np.multiply.outer, arrays)).sym()

    def star(self, *others: Kernel) -> "Tensor":
        r"""Contract the last axis with the first of the next tensor: for matrices, their product.

        .. math:: (f \star g)_{\ldots i\, k \ldots} = \sum_j f_{\ldots i j}\, g_{j k \ldots}

        Parameters
        ----------
        *others : Tensor or array_like
            The further factors, of the same dimension.

        Returns
        -------
        Tensor
            It has two axes fewer for each contraction, and is not symmetrised.

        See Also
        --------
        contract : Any other contraction.

        References
        ----------
        Definition 4.5 of the paper, and the chapter :doc:`/book/4-wiener-chaos/cycles-forests`.

        Examples
        --------
        >>> import wicklib as wl
        >>> f = wl.chaos.Tensor([[1, 2], [0, 3]])
        >>> f.star([1, 1])
        Tensor([3, 3])
        """
        product, *arrays = (tensor.entries for tensor in same_space([self, *others]))
        for array in arrays:
            if not (product.ndim and array.ndim):
                raise ValueError("a tensor of order 0 has no axis to contract")
            refuse_large(len(array), product.ndim + array.ndim - 2, [product, array])
            product = np.tensordot(product, array, axes=1)
        return Tensor(product)

    def norm(self) -> sp.Expr:
        r"""The root of the sum of squares: the tensor-product norm, Hilbert-Schmidt for a matrix.

        .. math:: \lVert f \rVert^2 = \sum_{i_1, \ldots, i_n} f_{i_1 \ldots i_n}^2

        Returns
        -------
        sympy.Expr
            Exact for exact entries.

        See Also
        --------
        fock_norm : The norm that the integral keeps.

        References
        ----------
        Section 4 of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

        Examples
        --------
        >>> import wicklib as wl
        >>> f = wl.chaos.Tensor([[1, 2], [0, 3]])
        >>> f.norm()
        sqrt(14)
        """
        if self.entries.dtype != object:
            return sp.Float(np.hypot.reduce(np.abs(self.entries.ravel())))  # which cannot overflow
        return sp.sqrt(sp.expand(np.sum(self.entries * self.entries)))

    def fock_norm(self) -> sp.Expr:
        r"""The root mean square of the integral: sqrt(order!) times the norm of `sym`.

        .. math:: \mathbb E[I^n(f)^2] = n!\, \lVert \operatorname{Sym} f \rVert^2

        Returns
        -------
        sympy.Expr
            From order 1 on, the standard deviation of the integral.

        See Also
        --------
        norm : The plain norm.

        References
        ----------
        Section 4 of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

        Examples
        --------
        >>> import wicklib as wl
        >>> f = wl.chaos.Tensor([[1, 2], [0, 3]])
        >>> f.fock_norm() ** 2
        24
        """
        return sp.sqrt(sp.expand(factorial(self.order) * self.sym().norm() ** 2))

    def integral(self, *variables: sp.Symbol) -> sp.Expr:
        r"""The multiple Wiener integral, as a polynomial in d independent standard Gaussians.

        .. math:: I^n(f) = \sum_{i_1, \ldots, i_n}
           f_{i_1 \ldots i_n}\, z_{i_1} \diamond \cdots \diamond z_{i_n}

        Parameters
        ----------
        *variables : sympy.Symbol
            A name for each of the d independent standard Gaussians.

        Returns
        -------
        sympy.Expr
            An expanded sum of products of Hermite polynomials.

        See Also
        --------
        wick : The Wick product of such integrals under their own law.

        References
        ----------
        Equation (4.1) of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> x, y = sp.symbols("x y")
        >>> f = wl.chaos.Tensor([[1, 2], [0, 3]])
        >>> f.integral(x, y)
        x**2 + 2*x*y + 3*y**2 - 4
        """
        names = _validation.symbols(variables)
        if self.order and len(names) != len(self.entries):
            raise ValueError(
                f"the tensor has dimension {len(self.entries)}, so name that many variables"
            )
        weights = defaultdict(list)
        for index, entry in np.ndenumerate(self.entries):
            if entry != 0:
                weights[tuple(sorted(index))].append(entry)
        _validation.refuse_variables(
            self.entries.flat if self.entries.dtype == object else (), names
        )
        terms = (
            sp.Mul(
                sp.Add(*entries), *(sp.hermite_prob(n, names[i]) for i, n in Counter(index).items())
            )
            for index, entries in weights.items()
        )
        return sp.expand(sp.Add(*terms))

    def tolist(self) -> Any:
        """The entries as nested lists.

        Returns
        -------
        list
            Of floats or SymPy expressions; for order 0, the entry itself.

        See Also
        --------
        Tensor : Its `entries` are the same as an array.

        References
        ----------
        Section 4 of the paper, and the chapter :doc:`/book/4-wiener-chaos/contractions`.

        Examples
        --------
        >>> import wicklib as wl
        >>> f = wl.chaos.Tensor([[1, 2], [0, 3]])
        >>> f.tolist()
        [[1, 2], [0, 3]]
        """
        return self.entries.tolist()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.entries, dtype=dtype)

    def __add__(self, other: Kernel) -> "Tensor":
        if isinstance(other, int) and other == 0:  # the start of sum()
            return self
        other = Tensor(other)
        if other.entries.shape != self.entries.shape:
            raise ValueError(f"cannot add shapes {self.entries.shape} and {other.entries.shape}")
        return Tensor(self.entries + other.entries)

    def __mul__(self, scalar: _validation.Scalar) -> "Tensor":
        return Tensor(
            self.entries * read_kernel(_validation.parameter(scalar, "a tensor's multiplier"))
        )

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, scalar: _validation.Scalar) -> "Tensor":
        if (divisor := _validation.parameter(scalar, "a tensor's divisor")).is_zero:
            raise ValueError("a tensor cannot be divided by zero")
        return self * (1 / divisor)

    def __neg__(self) -> "Tensor":
        return self * -1

    def __sub__(self, other: Kernel) -> "Tensor":
        return self + -Tensor(other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tensor) and np.array_equal(self.entries, other.entries)

    def __repr__(self) -> str:
        if self.entries.size > _MOST_SHOWN:
            return f"<Tensor of order {self.order} in dimension {len(self.entries)}>"
        return f"Tensor({self.tolist()})"

    def _repr_latex_(self) -> str | None:
        if self.entries.size > _MOST_SHOWN:
            return None
        return f"${sp.latex(sp.Array(self.tolist()) if self.order else self.tolist())}$"


def dimension_of(arrays: Sequence[NDArray[Any]]) -> int:
    """The length of the arrays' axes, or 1 if none has an axis."""
    return max((len(array) for array in arrays if array.ndim), default=1)


def same_space(kernels: Kernels) -> list[Tensor]:
    """Tensors of one dimension, from a list of kernels."""
    tensors = [*map(Tensor, list_of_kernels(kernels))]
    require_one_size([tensor.entries for tensor in tensors])
    return tensors


def symmetric_matrices(kernels: Kernels) -> list[Tensor]:
    """Kernels of the second chaos."""
    return [*map(Tensor, read_symmetric_matrices(kernels))]


def rescaled(tensors: Sequence[Tensor]) -> tuple[list[Tensor], sp.Expr]:
    """Kernels whose products stay within the range of doubles, and the factor taken out of them.

    It is a power of two, so no digit changes.
    """
    powers = [
        0 if t.entries.dtype == object else frexp(np.abs(t.entries).max())[1] for t in tensors
    ]
    if sum(map(abs, powers)) <= _SAFE_POWER:
        return list(tensors), sp.S.One
    scaled = [
        Tensor(np.ldexp(t.entries, -n)) if n else t for t, n in zip(tensors, powers, strict=True)
    ]
    return scaled, sp.Integer(2) ** sum(powers)
