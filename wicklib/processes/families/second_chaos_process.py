"""Processes in the second Wiener chaos over a finite-dimensional space."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from operator import matmul

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from wicklib import _validation
from wicklib._numbers import Floats
from wicklib._validation import Scalar
from wicklib.algebra.recursion import Index
from wicklib.laws import constructors
from wicklib.laws.constructors import second_chaos
from wicklib.laws.law import Law
from wicklib.laws.models.second_chaos.kernels import (
    Kernels,
    list_of_kernels,
    read_symmetric_matrices,
)
from wicklib.laws.models.second_chaos.words import word_sum
from wicklib.processes.arguments import Components, read_time
from wicklib.processes.families.polynomial import time_functions
from wicklib.processes.families.polynomial.exact_cgf import Quadratic
from wicklib.processes.families.polynomial.polynomial_process import PolynomialProcess

_MOST_WORDS = 2**16  # sums of products of kernels in one cumulant, which take minutes


class SecondChaosProcess(PolynomialProcess):
    r"""Centred quadratic forms in standard Gaussians z. Cumulants come from traces.

    .. math:: X_t^i = z^\top A_t^i z - \operatorname{Tr} A_t^i

    Parameters
    ----------
    matrices
        A list with a symmetric matrix A_t for each component, all of one size.
    t
        The symbol for time.
    variables
        A symbol for each Gaussian; by default z1, z2, ...

    See Also
    --------
    wicklib.laws.second_chaos : The law at one time.
    Rosenblatt : A process in the second chaos of infinitely many Gaussians.

    References
    ----------
    Proposition 5.1 and Theorem 5.2 of the paper, and the chapter
    :doc:`/book/5-second-chaos/second-chaos-processes`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> t = sp.Symbol("t")
    >>> process = wl.SecondChaosProcess([[[t, 1], [1, 0]]], t)
    >>> process.at(t), process.trace(t, 1)
    (t*z1**2 - t + 2*z1*z2, t + 2)
    """

    def __init__(
        self, matrices: Kernels, t: sp.Symbol, *, variables: Sequence[sp.Symbol] | None = None
    ) -> None:
        given = list_of_kernels(matrices)
        self._matrices = [sp.Matrix(m.tolist()) for m in read_symmetric_matrices(given)]
        size = self._matrices[0].rows
        names = _validation.symbols(
            sp.symbols(f"z1:{size + 1}") if variables is None else variables
        )
        if len(names) != size or any(matrix.has(*names) for matrix in self._matrices):
            raise ValueError(f"the matrices need {size} variables that are not in their entries")
        z = sp.Matrix(names)
        forms = [sp.expand(z.dot(m * z) - m.trace()) for m in self._matrices]
        super().__init__(forms, constructors.gaussian(sp.eye(size), *names), t)
        # Those are expanded, and (t - 10**6)**3 would lose all its digits so. Arrays use these.
        self._written = [
            sp.Matrix(np.array(own, dtype=object)) if matrix.has(t) else matrix
            for own, matrix in zip(given, self._matrices, strict=True)
        ]
        self._polynomials = [z.dot(m * z) - m.trace() for m in self._written]

    def kernels(self, time: Scalar) -> list[sp.Matrix]:
        """The matrices at one time.

        Parameters
        ----------
        time
            A number or a symbol.

        Returns
        -------
        list of sympy.Matrix
            One for each component.

        See Also
        --------
        SecondChaosProcess.trace : The trace of a product of them.

        References
        ----------
        Proposition 5.1 of the paper, and the chapter
        :doc:`/book/5-second-chaos/second-chaos-processes`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> t = sp.Symbol("t")
        >>> process = wl.SecondChaosProcess([[[t, 1], [1, 0]]], t)
        >>> process.kernels(3)[0].tolist()
        [[3, 1], [1, 0]]
        """
        return [matrix.subs(self._time, read_time(time)) for matrix in self._matrices]

    def trace(self, *times: Scalar, components: Components = None) -> sp.Expr:
        r"""The trace of a product of the matrices.

        .. math:: \operatorname{Tr} \left( A_{t_1}^{i_1} \cdots A_{t_n}^{i_n} \right)

        Parameters
        ----------
        *times
            The time of each factor, in order.
        components
            For a vector process, the component of each factor, counted from 0.

        Returns
        -------
        sympy.Expr
            The trace, expanded.

        See Also
        --------
        Process.cumulant : A sum of such traces over the cyclic orders.

        References
        ----------
        Proposition 4.6 and Theorem 5.2 of the paper, and the chapter
        :doc:`/book/5-second-chaos/second-chaos-processes`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> t = sp.Symbol("t")
        >>> process = wl.SecondChaosProcess([[[t, 1], [1, 0]]], t)
        >>> process.trace(t, t, t)
        t**3 + 3*t
        """
        factors = (self.kernels(time)[axis] for time, axis in self._slots(times, components))
        return sp.expand(reduce(matmul, factors).trace())

    def malliavin_matrix(self, time: Scalar) -> sp.Matrix:
        r"""The inner products of the components' gradients in z.

        .. math:: \langle \nabla X_t^i, \nabla X_t^j \rangle = 4 \, z^\top A_t^i A_t^j z

        Parameters
        ----------
        time
            A number or a symbol.

        Returns
        -------
        sympy.Matrix
            Its entries are quadratic in the Gaussians.

        See Also
        --------
        SecondChaosProcess.kernels : The matrices.

        References
        ----------
        Corollary 4.4 of the paper, and the chapter
        :doc:`/book/5-second-chaos/second-chaos-processes`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> t = sp.Symbol("t")
        >>> process = wl.SecondChaosProcess([[[t, 1], [1, 0]]], t)
        >>> process.malliavin_matrix(0)
        Matrix([[4*z1**2 + 4*z2**2]])
        """
        gradients = [2 * matrix * sp.Matrix(self._law.variables) for matrix in self.kernels(time)]
        return sp.Matrix([[sp.expand(a.dot(b)) for b in gradients] for a in gradients])

    def cumulant(self, *times: Scalar, components: Components = None) -> sp.Expr:
        slots = self._slots(times, components)
        names = {slot: sp.Dummy() for slot in slots}
        if (words := math.prod(n + 1 for n in Counter(slots).values())) > _MOST_WORDS:
            raise ValueError(
                f"a cumulant at {len(names)} different times or components needs {words:,} sums "
                f"of matrix products, past the limit of {_MOST_WORDS:,}; use fewer"
            )
        law = second_chaos([self.kernels(time)[axis] for time, axis in names], *names.values())
        return law.cumulant(*(names[slot] for slot in slots))

    def _law_at(self, time: sp.Expr, names: Sequence[sp.Symbol]) -> Law:
        return second_chaos(self.kernels(time), *names)

    def _search_law_for_time(self) -> None:
        """The standard Gaussians have no parameter."""

    def _with_velocity(self, time: sp.Symbol, j: int, names: Sequence[sp.Symbol]) -> Law:
        kernels = self.kernels(time)
        return second_chaos([*kernels, kernels[j].diff(time)], *names)

    @cached_property
    def _kernel_entries(self) -> Callable[[Floats], Floats]:
        return time_functions.on_arrays(self._formulae, self._time)

    def _is_defined(self, times: Floats) -> NDArray[np.bool_]:
        return np.isfinite(self._kernel_entries(times).sum(axis=0))

    @property
    def _formulae(self) -> list[sp.Expr]:
        # A `Tensor` splits each exponential into factors, which alone may overflow.
        return [sp.powsimp(e, combine="exp") for matrix in self._written for e in matrix]

    def _on_grid(self, times: Floats) -> Floats:
        """The kernels, with the axes: component, those of the times, row, column."""
        values = _validation.real_array(self._kernel_entries(times), "a kernel")
        values = values.reshape(self.dimension, *self._matrices[0].shape, *times.shape)
        return np.moveaxis(values, (1, 2), (-2, -1))

    def _two_time_formula(self, index: Index, j: int, u: Floats, v: Floats, scale: float) -> Floats:
        steps = 2 * scale * self._on_grid(u)
        if self.dimension == 1:
            words = np.linalg.matrix_power(steps[0], index[0])
        else:
            empty = {(0,) * self.dimension: np.eye(steps.shape[-1])}
            words = word_sum(index, empty, lambda value, k: value @ steps[k])
        return np.einsum("tab,tba->t", words, self._on_grid(v)[j])

    def _mean_formula(self, component: int, times: Floats) -> Floats:
        return np.zeros(len(times))

    @property
    def _is_quadratic(self) -> bool:
        return True

    def _quadratic(self, times: Floats) -> Quadratic:
        kernels = self._on_grid(times)
        return Quadratic(np.zeros(kernels.shape[:-1]), kernels)
