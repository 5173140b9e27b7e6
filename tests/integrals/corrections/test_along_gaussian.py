"""The one term of a Gaussian process: smooth, steep and hidden breaks, and sums that need none."""

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy import special, stats

import wicklib as wl

x, y, t = sp.symbols("x y t")
FBM, BROWNIAN = wl.FractionalBrownian(0.7), wl.FractionalBrownian(0.5)


def value(f, paths, **options):
    return wl.wick_integral(f, x, paths, time=t, **options).value


def test_a_gaussian_process_takes_any_smooth_function():
    paths = FBM.sample(64, 4, rng=0)
    result, values = wl.wick_integral(sp.exp(-(x**2)), x, paths), paths.values
    assert result.young == pytest.approx(np.sqrt(np.pi) / 2 * special.erf(values[:, -1]), abs=1e-12)
    slope = -2 * values * np.exp(-(values**2))
    trapezoid = (slope[:, 1:] + slope[:, :-1]) / 2 @ np.diff(paths.times**1.4) / 2
    assert result.corrections[2] == pytest.approx(trapezoid) and not result.tail.any()


def test_sinc_along_a_gaussian_process_that_starts_at_zero():
    paths = wl.FractionalBrownian(0.7).sample(16, 2, rng=0)
    result, slope = (
        wl.wick_integral(sp.sinc(x), x, paths),
        -special.spherical_jn(1, abs(paths.values)) * np.sign(paths.values),
    )
    assert result.young == pytest.approx(special.sici(paths.values[:, -1])[0])
    assert result.corrections[2] == pytest.approx(
        (slope[:, 1:] + slope[:, :-1]) @ np.diff(paths.times**1.4) / 4
    )


def test_a_gaussian_process_sees_a_jump_that_has_no_name():
    paths = wl.FractionalBrownian(0.5).sample(32, 4, rng=0)
    smooth = sp.pi / 2 * sp.sign(x - 0.1) - sp.atan(x - 0.1)
    for f, same in ((sp.atan(1 / (x - 0.1)), smooth), (sp.acot(x - 0.1), smooth)):
        assert wl.wick_integral(f, x, paths).value == approx(
            wl.wick_integral(same, x, paths).value, abs=1e-6
        )
    kink = wl.wick_integral(abs(x), x, paths).value
    assert wl.wick_integral(sp.sqrt(x**2), x, paths).value == approx(kink, abs=1e-6)
    assert list(wl.wick_integral(1 / (x - 50), x, paths).corrections) == [2]


@pytest.mark.parametrize(
    "g", [sp.tanh(1000 * x), 10 * x + sp.erf(500 * x), (1 + t) * sp.sin(200 * x) + x], ids=str
)
def test_a_steep_integrand_is_centred(g):
    paths = BROWNIAN.sample(16, 1000, rng=0)
    result = wl.wick_integral(g, x, paths, time=t)
    assert abs(result.value.mean()) < 4 * stats.sem(result.value)
    assert list(result.corrections) == [2] and not result.tail.any()
    by_slope = value(g, paths, order=2)  # which the grid does not resolve
    assert np.mean(by_slope**2) > 2 * np.mean(result.value**2)


def test_a_steep_expression_is_its_numpy_twin():
    paths = FBM.sample(64, 5, rng=0)
    twin = value(lambda u: np.arctan(1000 * (u - 0.2)), paths)
    assert value(sp.atan(1000 * (x - 0.2)), paths) == approx(twin, abs=1e-6)


def test_a_steep_integrand_with_no_other_route_is_answered_with_a_warning():
    paths, g = BROWNIAN.sample(64, 5, rng=0), (1 + t) * sp.tanh(1000 * x)
    with pytest.warns(UserWarning, match="too coarse"):
        assert value(g, paths) == approx(value(g, paths, check=False))


def test_a_bounded_bump_is_no_pole_on_a_long_horizon():
    paths = wl.FractionalBrownian(0.8).sample(64, 3, horizon=1e6, rng=0)
    young = wl.wick_integral(1 / (1 + x**2), x, paths).young
    assert young == approx(np.arctan(paths.values[:, -1]))


@pytest.mark.parametrize("process", [BROWNIAN, FBM], ids=repr)
def test_a_left_sum_holds_a_hedge_until_expiry(process):
    paths, power = process.sample(16, 50, rng=0), 2 * float(process.hurst)
    u, v, left = paths.times[:-1], paths.times[1:], paths.values[:, :-1]
    width, covariance = np.sqrt(2 - 2 * u), (v**power - u**power - (v - u) ** power) / 2
    slope = 2 * np.exp(-((left / width) ** 2)) / np.sqrt(np.pi) / width
    expected = special.erf(left / width) * np.diff(paths.values) - slope * covariance
    found = wl.wick_sum(sp.erf(x / sp.sqrt(2 - 2 * t)), x, paths, time=t, cumulative=True)
    assert found[:, 1:] == approx(expected.cumsum(axis=1))


def test_independent_steps_take_any_integrand_in_a_left_sum():
    plane = wl.GaussianProcess(lambda s, u: min(s, u) * np.array([[1, 1], [1, 2]]))
    paths = plane.sample(10, 3, rng=0)
    above = paths.values[:, :-1, 1] > paths.times[:-1] - 0.25
    found = wl.wick_sum([sp.Heaviside(y - t + 0.25), 0], [x, y], paths, time=t)
    assert found == approx((above * np.diff(paths.values[..., 0])).sum(axis=1))
