"""Roots of covariances."""

import numpy as np
import pytest

from wicklib.numerics.matrix_roots import symmetric_root


def test_a_small_variable_is_drawn_beside_a_large_one():
    correlations = np.array([[1, 0.5, 0.3], [0.5, 1, 0.2], [0.3, 0.2, 1]])
    scales = np.array([1e8, 1e-8, 1])
    covariance = correlations * np.outer(scales, scales)
    root = symmetric_root(covariance)
    assert root.T @ root == pytest.approx(covariance, rel=1e-8, abs=0)
    assert symmetric_root(correlations) == pytest.approx(symmetric_root(correlations).T)
