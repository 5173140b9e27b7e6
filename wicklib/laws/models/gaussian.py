"""The Gaussian law in any number of variables."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from wicklib import _numbers, _validation
from wicklib._numbers import Floats
from wicklib.algebra.model import LawModel, Rate, Value
from wicklib.algebra.recursion import Index, axes_of
from wicklib.algebra.rings import degree
from wicklib.laws.models.from_cgf.derivatives import Derivatives
from wicklib.numerics.matrix_roots import symmetric_root


class Gaussian(LawModel):
    """K is a quadratic. The covariance has been validated."""

    def __init__(self, covariance: sp.Matrix, mean: sp.Matrix) -> None:
        has_floats = covariance.has(sp.Float) or mean.has(sp.Float)
        super().__init__(len(mean), "a Gaussian formula", has_floats=has_floats)
        self._covariance, self._mean = _numbers.exact(covariance), _numbers.exact(mean)
        self.radius = sp.oo

    def cumulant(self, index: Index) -> sp.Expr:
        if sum(index) > 2:
            return sp.S.Zero
        axes = axes_of(index)
        return self._mean[axes[0]] if len(axes) == 1 else self._covariance[axes[0], axes[1]]

    def joint_cumulant(
        self, polynomials: Sequence[sp.Expr], variables: Sequence[sp.Symbol], limit: float
    ) -> Value | None:
        """Linear forms are Gaussian too."""
        is_zero = len(polynomials) > 2 and all(degree(p, variables) <= 1 for p in polynomials)
        return Value(sp.S.Zero, self.has_floats) if is_zero else None

    @cached_property
    def _mgf(self) -> Derivatives:
        theta = sp.Matrix([sp.Dummy("theta") for _ in range(self.dimension)])
        cgf = theta.dot(self._mean) + theta.dot(self._covariance * theta) / 2
        return Derivatives(sp.exp(sp.expand(cgf)), list(theta))

    def tilted_moment(self, index: Index, rate: Rate) -> sp.Expr:
        return self._mgf.at(index, rate)

    def is_finite_at(self, rate: Rate) -> bool:
        return True

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        mean = _validation.real_array(self._mean, "to sample a law, the mean")[:, 0]
        covariance = _validation.real_array(self._covariance, "to sample a law, the covariance")
        return mean + rng.standard_normal((size, len(mean))) @ symmetric_root(covariance)


def normal(mean: sp.Expr, deviation: sp.Expr) -> Gaussian:
    """The law in one variable, as other libraries give it."""
    variance = _numbers.exact(deviation) ** 2  # a product of floats would be rounded
    model = Gaussian(sp.Matrix([variance]), sp.Matrix([mean]))
    model.has_floats |= deviation.has(sp.Float)
    return model


def read_covariance(given: ArrayLike) -> sp.ImmutableMatrix:
    """A symmetric matrix that is not known to give a negative variance."""
    matrix = _validation.symmetric_matrix(given, "the covariance")
    if not _may_be_covariance(matrix, _validation.precision(given)):
        raise ValueError(
            f"the covariance {_validation.brief(matrix.tolist())} is not positive semi-definite: "
            "some linear combination of the variables would have a negative variance"
        )
    return matrix


def _may_be_covariance(matrix: sp.Matrix, precision: float) -> bool:
    if matrix.has(sp.Float) and not matrix.free_symbols:
        floats = np.array(matrix, dtype=float)
        raised = floats + np.diag(_validation.row_noise(floats, precision))
        if raised.diagonal().min() <= 0:
            return not floats.any()
        scales = np.sqrt(raised.diagonal())  # eigenvalues are accurate only among correlations
        return bool(np.linalg.eigvalsh(raised / np.outer(scales, scales))[0] >= 0)
    rest = _numbers.exact(matrix)
    while rest.rows:  # eliminate one variable at a time: each conditional variance must be >= 0
        if any(rest[i, i].is_negative for i in range(rest.rows)):
            return False
        pivot, column, rest = rest[0, 0], rest[1:, 0], rest[1:, 1:]
        if pivot.is_zero and any(entry.is_nonzero for entry in column):
            return False
        if not pivot.is_zero and rest.rows:
            if pivot.free_symbols and rest.rows > 2:
                continue  # the symbolic complement grows quickly, and rarely decides
            rest = (rest - column * column.T / pivot).expand()
    return True
