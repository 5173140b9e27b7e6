"""Proposition 4.6: cumulants by cycles, and the change of chaos by linear forests."""

from math import comb, factorial
from typing import Any

import sympy as sp

from wicklib import _validation
from wicklib.chaos.graphs import cycles, forests, read_size
from wicklib.chaos.tensor import Kernels, rescaled, symmetric_matrices

LIMIT = 10**5  # graphs: about a minute for small matrices


def cumulant_by_cycles(matrices: Kernels, *, limit: float = LIMIT) -> sp.Expr:
    r"""The joint cumulant of the double integrals of symmetric matrices, by equation (4.8).

    .. math:: \kappa[I(A_1), \ldots, I(A_m)]
       = 2^{m-1} \sum_{\sigma \in S_{m-1}}
       \operatorname{Tr}(A_{\sigma(1)} \cdots A_{\sigma(m-1)} A_m), \qquad m \ge 2

    Parameters
    ----------
    matrices : list of Tensor or array_like
        A symmetric matrix for each double integral, all of one size.
    limit : float
        The most cycles to sum.

    Returns
    -------
    sympy.Expr
        The cumulant, exact for exact matrices.

    See Also
    --------
    cumulant : For kernels of any order.
    cycles : The graphs that are summed.

    References
    ----------
    Proposition 4.6 of the paper, and the chapter :doc:`/book/4-wiener-chaos/cycles-forests`.

    Examples
    --------
    >>> import wicklib as wl
    >>> wl.chaos.cumulant_by_cycles([[[2, 1], [1, 3]]] * 6)
    8640000
    """
    tensors, scale = rescaled(symmetric_matrices(matrices))
    size = len(tensors)
    _validation.within_limit(factorial(size - 1) // 2, limit, "this sum", "cycles")
    weight = 2 ** (size - 1) * (1 if size == 2 else 2)
    return sp.expand(scale * weight * sp.Add(*(cycle.trace(tensors) for cycle in cycles(size))))


def wick_by_forests(matrices: Kernels, *variables: sp.Symbol, limit: float = LIMIT) -> sp.Expr:
    r"""The Wick product of double integrals under their own joint law, by equation (4.10).

    .. math:: I(A_1) \diamond \cdots \diamond I(A_m)
       = \sum_{\Gamma} 2^{\#\{\text{vertices on an edge}\}} I(f_\Gamma)

    Parameters
    ----------
    matrices : list of Tensor or array_like
        A symmetric matrix for each double integral, all of one size.
    *variables : sympy.Symbol
        A name for each of the d independent standard Gaussians.
    limit : float
        The most forests to sum.

    Returns
    -------
    sympy.Expr
        A polynomial in the Gaussians.

    See Also
    --------
    wick : For kernels of any order.
    forests : The graphs that are summed.

    References
    ----------
    Proposition 4.6 of the paper, and the chapter :doc:`/book/4-wiener-chaos/cycles-forests`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x = sp.Symbol("x")
    >>> wl.chaos.wick_by_forests([[[1]], [[1]]], x)
    x**4 - 2*x**2 - 1
    """
    names = _validation.symbols(variables)
    tensors, scale = rescaled(symmetric_matrices(matrices))
    _validation.within_limit(_count_forests(read_size(len(tensors))), limit, "this sum", "forests")
    sums: dict[int, Any] = {}
    for forest in forests(len(tensors)):
        kernel = forest.kernel(tensors) * forest.multiplicity
        sums[kernel.order] = kernel + sums.get(kernel.order, 0)
    return scale * sp.Add(*(kernel.integral(*names) for kernel in sums.values()))


def _count_forests(size: int) -> int:
    """The number of linear forests, by how many other vertices share a path with the first."""
    paths = [max(factorial(others + 1) // 2, 1) for others in range(size)]
    counts = [1]
    for n in range(size):
        counts.append(sum(comb(n, k) * paths[k] * counts[n - k] for k in range(n + 1)))
    return counts[-1]
