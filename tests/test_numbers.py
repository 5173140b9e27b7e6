"""Exact constants that cancel, and compiled functions."""

import numpy as np
import pytest
import sympy as sp
from scipy import special
from sympy.utilities.lambdify import implemented_function

import wicklib as wl
from wicklib._numbers import compiled, keeping_digits

x, y = sp.symbols("x y")
CANCELLING = sp.exp(324) - sp.exp(324) * sp.erf(18)


def test_an_exact_constant_keeps_its_digits():
    kept = keeping_digits(sp.expand(CANCELLING * sp.cos(x)) + x / CANCELLING)
    right = special.erfcx(18) * np.cos(1) + 1 / special.erfcx(18)
    assert float(kept.subs(x, 1)) == pytest.approx(right, rel=1e-14)
    assert sp.lambdify(x, kept)(1.0) == pytest.approx(right, rel=1e-14)
    assert sp.expand(keeping_digits(CANCELLING) - CANCELLING) == 0


@pytest.mark.parametrize("z", [18, 30])
def test_the_digits_are_kept_in_a_denominator_too(z):
    cancelling = sp.exp(z**2) - sp.exp(z**2) * sp.erf(z)
    for power in (1, -1):
        assert float(keeping_digits(cancelling**power)) == pytest.approx(special.erfcx(z) ** power)


def test_other_constants_are_left_as_they_are():
    for value in (sp.sqrt(2) - 1, x * sp.cos(1) ** 2 + x * sp.sin(1) ** 2 - x):
        assert keeping_digits(value) == value


def test_an_exact_mean_keeps_its_digits():
    tiny = sp.Rational(1, 10**60)
    mean = wl.laws.uniform(0, 1, x).expect(x**2 * sp.exp(tiny * x))
    assert not mean.has(sp.Float) and float(mean) == pytest.approx(1 / 3, rel=1e-14)


def test_a_quadratic_form_may_be_a_one_by_one_matrix():
    v, law = sp.Matrix([x, y]), wl.laws.gaussian([[2, 0], [0, 3]], x, y)
    assert law.expect(v.T * v) == law.expect(sp.MatMul(v.T, v)) == 5


@pytest.mark.parametrize("name", ["e", "pi", "gamma", "exp", "lambda", "x y", "arg_x"])
def test_a_symbol_may_have_the_name_of_a_constant_or_a_function(name):
    s = sp.Symbol(name)
    f = sp.E * s + sp.pi * sp.gamma(s) + sp.exp(x)
    assert compiled(f, [s, x])(3.0, 0.0) == pytest.approx(3 * np.e + 2 * np.pi + 1)


@pytest.mark.parametrize(
    ("f", "point"),
    [
        (sp.factorial(x), -0.4),
        (2 / sp.factorial(x) ** 2, -2.3),
        (sp.ff(x, sp.Rational(3, 2)), -2.3),
        (x - (1e6 + 1 / 3), 1e6),
        (sp.erfc(-x), -9.0),
        (x / sp.erfc(-x) ** 2, -9.0),
        (1 / (sp.erfc(x) - 2), -9.0),
        (3 * sp.erfc(-x) / 2, -9.0),
        (sp.log(10**30) * x, 2.0),
        (1 / (1 + sp.exp(1000.0 - x)), 1001.0),
        (-x / sp.exp(x - 5000.0), 5001.0),
        (3 - sp.exp(x - 5000.0) / x, 5001.0),
    ],
)
def test_a_compiled_function_has_the_value_of_its_formula(f, point):
    expected = float(f.subs(x, sp.Rational(point)).evalf(30, maxn=500))
    assert compiled(f, [x])(np.array([point])) == pytest.approx(expected, rel=1e-11, abs=0)


def test_an_implemented_function_is_called_only_at_the_users_points():
    seen = []
    f = implemented_function("f", lambda points: seen.append(points) or points)
    assert compiled(2 * f(x), [x])(7.0) == 14 and seen == [7.0]
    with pytest.raises(ValueError, match="cannot be evaluated"):
        compiled(f(x) * sp.elliptic_k(x), [x])
