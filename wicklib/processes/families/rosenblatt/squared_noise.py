"""Rosenblatt paths: squares of fractional Gaussian noise, plus a Gaussian remainder.

The usual sampler rescales the sums of squares to variance 1, which inflates every higher cumulant.
Here they keep their natural size, and an independent Gaussian sequence supplies the covariance
that is missing. Single steps are not Rosenblatt, so coarse grids are drawn finer and summed.
"""

import numpy as np

from wicklib._numbers import Floats
from wicklib.numerics import circulant
from wicklib.processes.families.fractional import step_covariance
from wicklib.processes.families.rosenblatt.spectrum import sigma
from wicklib.processes.sampling import Sampler

_FEWEST_STEPS = 1024


def _refinement(steps: int) -> int:
    """How many fine steps are drawn for each step that was asked for."""
    return circulant.fast_length(-(-_FEWEST_STEPS // steps))


def _squares(hurst: float, lags: int) -> tuple[float, Floats]:
    """The weight of a square for a unit step, and the covariance of the noise that is squared."""
    inner = (hurst + 1) / 2
    return sigma(hurst) / (inner * hurst), step_covariance(inner, lags)


def sampler(hurst: float, times: Floats) -> Sampler:
    steps = len(times) - 1
    factor = _refinement(steps)
    lags = circulant.fast_length(steps) * factor
    weight, covariance = _squares(hurst, lags)
    amplitudes = circulant.amplitudes(circulant.spectrum(covariance))
    missing = circulant.spectrum(step_covariance(hurst, lags) - 2 * (weight * covariance) ** 2)
    # Summing `factor` steps filters that spectrum and folds it onto the coarse grid.
    window = np.abs(np.fft.fft(np.ones(factor), len(missing))) ** 2
    folded = (missing * window).reshape(factor, -1).mean(axis=0)
    rounding = 1e-14 * lags * factor  # near H = 1 the missing spectrum is only rounding
    remainder = circulant.amplitudes(np.where((-rounding < folded) & (folded < 0), 0, folded))
    unit = (times[-1] / steps / factor) ** hurst

    def draw(count: int, rng: np.random.Generator) -> Floats:
        increments = circulant.draw(amplitudes, steps * factor, count, rng)
        increments *= increments
        if factor > 1:
            increments = increments.reshape(count, steps, factor).sum(axis=2)
        increments -= factor
        increments *= weight
        increments += circulant.draw(remainder, steps, count, rng)
        increments *= unit
        return circulant.summed(increments)

    return Sampler(draw, (steps + 1,), steps * factor)


def third_cumulant(hurst: float, steps: int) -> float:
    """kappa_3 of the sampled X_1: 8 weight^3 times the trace of the cubed Toeplitz covariance."""
    size = steps * _refinement(steps)
    weight, covariance = _squares(hurst, size - 1)
    covariance[0] = 0.5  # a triple with two equal indices has half as many orders
    pairs = np.fft.irfft(np.fft.rfft(covariance, 2 * size) ** 2)[:size]
    trace = size + 6 * np.sum(((size - np.arange(size)) * covariance * pairs)[1:])
    return float(8 * (weight * size**-hurst) ** 3 * trace)
