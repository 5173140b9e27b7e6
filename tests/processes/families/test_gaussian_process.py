"""A Gaussian process uses its covariance as written, and only at the times in use."""

import math

import numpy as np
import pytest
import sympy as sp

import wicklib as wl
from wicklib.processes import access

x, y, z, t = sp.symbols("x y z t")
R = sp.Rational
NORMAL, EXPONENTIAL = wl.laws.gaussian(1, z), wl.laws.exponential(1, z)
GRID = np.linspace(0, 1, 9)


class Basis:
    """In place of noise, so that the paths are the rows of the sampler's square root."""

    def standard_normal(self, shape):
        return np.eye(*shape)


def sampled_covariance(process, times):
    size = len(times) * process.dimension
    root = access.sampler(process, times).draw(size, Basis()).reshape(size, size)
    return root.T @ root


@pytest.mark.parametrize(
    "covariance",
    [
        lambda s, t: 0 if s == 0 or t == 0 else 1 + s * t,
        lambda s, t: 0 if 0.375 in (s, t) else sp.exp(-((s - t) ** 2)),
        lambda s, t: s * t + (s == t),
        lambda s, t: 3 if s == t else 1 if abs(s - t) == 0.125 else 0,
        lambda s, t: s * t and 1 + s * t,
    ],
)
def test_a_covariance_with_cases_is_used_as_written(covariance):
    process = wl.GaussianProcess(covariance)
    written = np.array([[float(covariance(s, u)) for u in GRID.tolist()] for s in GRID.tolist()])
    assert sampled_covariance(process, GRID) == pytest.approx(written, abs=1e-12)
    assert process.two_time_cumulants((1,), 0, GRID[:, None], GRID) == pytest.approx(written)
    for k in (0, 3):
        for time in (GRID[k], R(k, 8)):
            assert process.cumulant(time, time) == pytest.approx(written[k, k])


def test_a_covariance_that_takes_symbols_is_not_called_for_each_pair():
    calls = []

    def covariance(s, t):
        calls.append((s, t))
        return sp.Matrix([[2 + s * t, t - s], [s - t, 2 + s * t]])

    process, times = wl.GaussianProcess(covariance), np.linspace(0, 1, 2000)
    for _ in range(2):
        found = process.two_time_cumulants((1, 0), 1, times, times[::-1])
    assert found == pytest.approx(times[::-1] - times) and len(calls) < 200


@pytest.mark.parametrize(
    "covariance",
    [
        lambda s, t: np.diag([1e8 * s * t, 1e-8 * min(s, t)]),
        lambda s, t: s * t * np.array([[1e16, 0.5], [0.5, 1e-16]]),
        lambda s, t: math.exp(30 * (s + t)) * min(s, t),
    ],
)
def test_a_small_variable_is_not_rounded_away(covariance):
    process = wl.GaussianProcess(covariance)
    written = np.block([[np.atleast_2d(covariance(s, u)) for u in GRID] for s in GRID])
    units = np.sqrt(np.where(written.diagonal() > 0, written.diagonal(), np.inf))
    errors = (sampled_covariance(process, GRID) - written) / np.outer(units, units)
    assert np.abs(errors).max() < 1e-10


def test_a_variance_that_is_only_rounding_is_no_obstacle():
    def tied(s, t):  # at time 1, to a value that rounding leaves a little off 0
        return min(s, t) * 0.1 * 3 - 0.3 * s * t

    def cancelling(s, t):  # (st)^6, and noise that outweighs it near 0
        return (1 + (s * t) ** 6) - 1

    for covariance in (tied, cancelling):
        times = np.linspace(0, 1, 65)
        found = sampled_covariance(wl.GaussianProcess(covariance), times).diagonal()
        assert found == pytest.approx([covariance(s, s) for s in times], abs=1e-12)


@pytest.mark.parametrize(
    ("small", "words"), [(lambda s, t: s + t, "semi-definite"), (lambda s, t: s, "transpose")]
)
def test_a_false_covariance_is_refused_beside_a_large_one(small, words):
    with pytest.raises(ValueError, match=words):
        wl.GaussianProcess(lambda s, t: np.diag([1e14 * s * t, small(s, t)])).sample(4, 1)


def bridge(s, u):
    """Pinned at time 1/2, and undefined after it."""
    return 2 * min(s, u) * math.sqrt(0.5 - max(s, u)) ** 2


@pytest.mark.parametrize(
    ("covariance", "start", "end"),
    [
        (bridge, 0, 0.25),
        (lambda s, u: 2 * min(s, u) * np.sqrt(0.5 - max(s, u)) ** 2, 0, 0.25),
        (lambda s, u: min(s, u) / (1 - s) / (1 - u), 0, 0.5),
        (lambda s, u: math.log(min(s, u) - 1), 3, 4),
    ],
)
def test_a_covariance_need_only_be_defined_at_the_times_in_use(covariance, start, end):
    times = np.linspace(start, end, 65)
    paths = wl.Paths(wl.GaussianProcess(covariance), times, times)
    expected = (end**2 - start**2 - covariance(end, end) + covariance(start, start)) / 2
    assert wl.wick_integral(x, x, paths).value == pytest.approx(expected)
    assert paths.process.cumulant(end, end) == pytest.approx(covariance(end, end))


def test_sampling_asks_for_no_time_past_the_horizon():
    asked = []

    def covariance(s, u):
        asked.extend([float(s), float(u)])
        return bridge(s, u) * np.eye(2)

    assert wl.GaussianProcess(covariance).sample(8, 3, 0.25, rng=0).values.shape == (3, 9, 2)
    assert max(asked) == 0.25


def test_the_noise_of_a_mixture_need_only_be_defined_at_the_times_in_use():
    noise = wl.GaussianProcess(bridge, mean=lambda u: 0 * math.sqrt(0.25 - u))
    mixture = wl.GaussianMixture(y, wl.laws.uniform(0, 1, y), noise)
    assert mixture.cumulant(0.25, 0.25) == pytest.approx(bridge(0.25, 0.25) / 3)


@pytest.mark.parametrize(
    ("covariance", "words"),
    [
        (lambda s: s, "one argument for each"),
        (lambda s, u: [[s * u, s * u]], "square"),
        (lambda s, u: s * u * np.array([[1, 1], [0, 1]]), "symmetric"),
        (lambda s, u: s * u and s * u * np.eye(2), "at time 0 too"),
    ],
)
def test_a_malformed_covariance_is_refused(covariance, words):
    with pytest.raises((TypeError, ValueError), match=words):
        wl.GaussianProcess(covariance).sample(4, 1)
