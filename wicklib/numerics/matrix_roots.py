"""Square roots of covariance matrices, which keep a small variable beside a large one."""

import numpy as np

from wicklib._numbers import Floats

_ROOT_TOLERANCE = 1e-8  # of each correlation that a root reproduces
_SAME = 1e-10  # the relative gap that rounding may leave between two ways to one covariance
_NOISE = 1e-14  # an eigenvalue this small beside the largest is rounding, and would roughen paths
_LOST = 1e-3  # a root that misses this much of a variance has rounded that variable away
_VANISHING = 1e-8  # a variance this small beside its neighbours in time is a rounded zero


def symmetric_root(covariance: Floats) -> Floats:
    """An R with R.T @ R = covariance, so that `normals @ R` has that covariance.

    It is the symmetric root, which may be singular, unlike Cholesky's, and has no arbitrary signs.
    Where that would lose a small variable beside a large one, it is the correlations', rescaled.
    """
    root, scales = _principal_root(covariance), np.sqrt(covariance.diagonal().clip(0))
    units = np.where(scales > 0, scales, np.inf)
    if np.abs((root @ root - covariance) / np.outer(units, units)).max() <= _ROOT_TOLERANCE:
        return root
    correlations = covariance / np.outer(units, units)
    if np.linalg.eigvalsh(correlations)[0] < -_ROOT_TOLERANCE:  # its small entries are only noise
        return root
    return _principal_root(correlations) * scales


def _principal_root(matrix: Floats, *, noise: float = 0.0) -> Floats:
    """The symmetric root, with eigenvalues up to `noise` times the largest taken for 0."""
    weights, axes = np.linalg.eigh(matrix)
    return (axes * np.sqrt(np.where(weights > noise * weights[-1], weights, 0).clip(0))) @ axes.T


def root_on_grid(covariance: Floats, dimension: int) -> Floats:
    """The same for a process with so many components, whose rows run through the times.

    It is the symmetric root; or where that fails, the root of the correlations, rescaled. If the
    smallest variances are themselves rounding noise, each component is judged by its largest.
    """
    variances = np.abs(covariance.diagonal()).reshape(-1, dimension)
    padded = np.pad(variances, ((1, 1), (0, 0)))
    fine = _deviations(np.maximum(variances, _VANISHING * np.maximum(padded[:-2], padded[2:])))
    coarse = _deviations(np.broadcast_to(variances.max(axis=0), variances.shape))
    if (np.abs(covariance - covariance.T) > _SAME * np.outer(coarse, coarse)).any():
        raise ValueError("covariance(s, t) must be the transpose of covariance(t, s)")
    plain = _principal_root(covariance, noise=_NOISE)
    rounding = _SAME * len(covariance)
    for units in (fine, coarse):
        if _reproduces(plain, covariance, np.minimum(_LOST * units**2, rounding * coarse**2)):
            return plain
        rescaled = _principal_root(covariance / np.outer(units, units), noise=_NOISE) * units
        if _reproduces(rescaled, covariance, rounding * units**2):
            return rescaled
    raise ValueError("the covariance function is not positive semi-definite on this grid")


def _deviations(variances: Floats) -> Floats:
    """The standard deviations as a flat array, with the largest in place of a 0."""
    return np.sqrt(np.where(variances > 0, variances, variances.max() or 1)).ravel()


def _reproduces(root: Floats, covariance: Floats, allowed: Floats) -> bool:
    """Whether the root gives the variances back. It does not if it dropped a real eigenvalue."""
    return bool(
        (np.abs(np.einsum("ij,ij->j", root, root) - covariance.diagonal()) <= allowed).all()
    )
