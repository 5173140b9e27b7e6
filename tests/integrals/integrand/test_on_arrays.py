"""Integrands whose formulae overflow, or are 0/0, where their values are finite."""

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy import special

import wicklib as wl

x, t = sp.symbols("x t")
FBM, ROSENBLATT = wl.FractionalBrownian(0.7), wl.Rosenblatt(0.7)


def value(f, paths, **options):
    return wl.wick_integral(f, x, paths, time=t, **options).value


def test_the_slope_of_a_steep_logistic():
    # Half the time integral of the slope: the logistic falls by 1 at the speed 3.
    times = np.linspace(0, 1, 4097)
    path = wl.Paths(wl.FractionalBrownian(0.5), times, 0.5 - 3 * times)
    result = wl.wick_integral(1 / (1 + sp.exp(-500 * x)), x, path)
    assert result.corrections[2] == approx([1 / 6], rel=1e-6)


def test_a_softplus_that_overflows_far_from_the_paths():
    paths = ROSENBLATT.sample(4, 2, rng=0)
    expected = value(lambda u: np.logaddexp(0, 30 * u), paths)
    assert value(sp.log(1 + sp.exp(30 * x)), paths) == approx(expected)


@pytest.mark.parametrize("process", [FBM, ROSENBLATT], ids=repr)
@pytest.mark.parametrize(
    ("g", "twin"),
    [
        (sp.sin(x / 3) / x, lambda u: np.sinc(u / 3 / np.pi) / 3),
        (x / (sp.exp(x) - 1), lambda u: 1 / special.exprel(u)),
    ],
    ids=["sinc", "Bernoulli"],
)
def test_a_sum_takes_a_removable_pole_at_the_start(process, g, twin):
    paths = process.sample(4, 2, rng=0)
    assert wl.wick_sum(g, x, paths) == approx(wl.wick_sum(twin, x, paths), abs=1e-6)


@pytest.mark.parametrize("g", [x / abs(x), 1 / x**2, sp.log(x**2), sp.sqrt(x - 1)], ids=str)
def test_no_value_is_made_up_where_there_is_no_limit(g):
    with pytest.raises(ValueError, match="not finite"):
        wl.wick_sum(g, x, wl.Paths(wl.FractionalBrownian(0.5), [0, 1], [0, 1]))
