"""What is taken from `sympy.stats` variables themselves: their tables, densities and draws.

SymPy's own sampler truncates a table's values to integers, and integrates a density over a support
that may be wrong. So it draws only the families that it hands to a sampler of SciPy's.
"""

import numpy as np
import sympy as sp
from scipy.stats import rv_discrete
from sympy import stats
from sympy.stats.crv import SingleContinuousDistribution
from sympy.stats.rv import RandomSymbol, SinglePSpace
from sympy.stats.sampling.sample_scipy import do_sample_scipy

from wicklib import _numbers
from wicklib._numbers import Floats
from wicklib.laws.adapters.sympy_families import SAMPLERS, SUPPORTS
from wicklib.laws.models.by_density import draws
from wicklib.laws.models.by_density.density import Density

_DIGITS = 30  # to which a constant is evaluated


def variables_of(expression: sp.Basic) -> list[RandomSymbol]:
    """Those in the expression itself, and not those in their parameters."""
    if isinstance(expression, RandomSymbol):
        return [expression]
    return list(dict.fromkeys(v for argument in expression.args for v in variables_of(argument)))


def in_symbols(expression: sp.Expr) -> tuple[sp.Expr, list[sp.Symbol]]:
    """The expression with a plain symbol for each of its variables."""
    symbols = {variable: sp.Dummy() for variable in variables_of(expression)}
    return expression.xreplace(symbols), list(symbols.values())


def parameters_of(expression: sp.Expr) -> list[sp.Symbol]:
    """The symbols in the expression, and in its variables' distributions, that are not random."""
    variables = stats.random_symbols(expression)
    spaces = sp.Tuple(*(getattr(v.pspace, "distribution", sp.Tuple()) for v in variables))
    found = sp.Tuple(expression, spaces).xreplace(dict.fromkeys(variables, sp.Dummy())).free_symbols
    own = {variable.symbol for variable in variables}
    return sorted((s for s in found - own if not s.is_Dummy), key=str)


def table_of(expression: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The probability of each value of an expression in finite variables."""
    density = stats.density(expression)
    return dict(density if isinstance(density, dict) else density.dict)


def density_of(variable: RandomSymbol) -> Density:
    """SymPy's formula for the density or the masses, on the true support."""
    space, x = variable.pspace, sp.Dummy("x", real=True)
    distribution = getattr(space, "distribution", None)
    if distribution is None:  # conditioned on an event, with its probability left as an integral
        formula, support = space.pdf.xreplace({variable.symbol: x}), space.domain.set
        formula = formula.replace(
            lambda e: isinstance(e, sp.Integral | sp.Sum), lambda e: e.evalf()
        )
    else:
        formula = (distribution.pmf if space.is_Finite else distribution.pdf)(x)
        known = SUPPORTS.get(type(distribution))
        support = known(*distribution.args) if known else distribution.set
    if not isinstance(support, sp.Interval):
        formula = sp.Piecewise((formula, support.as_relational(x)), (0, True))
    logarithm = _numbers.compiled(_log_modulus(formula.rewrite(sp.factorial, sp.gamma)), [x])

    def at(points: Floats) -> Floats:
        return np.broadcast_to(logarithm(points), points.shape)

    edges = support.boundary if isinstance(support, sp.Union) else ()
    return Density(
        at,
        (float(support.inf), float(support.sup)),
        is_discrete=not space.is_Continuous,
        breaks=tuple(map(float, edges)),
    )


def _log_modulus(formula: sp.Expr) -> sp.Expr:
    """log|formula|, taken factor by factor so that it neither overflows nor underflows."""
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((_log_modulus(value), case) for value, case in formula.args))
    if formula == 0:
        return -sp.oo
    if formula.is_number:
        return sp.log(abs(formula)).evalf(_DIGITS)
    if isinstance(formula, sp.binomial | sp.beta):
        return _log_modulus(formula.rewrite(sp.gamma))
    if isinstance(formula, sp.gamma):
        return sp.loggamma(*formula.args)
    if formula.is_Mul:
        return sp.Add(*map(_log_modulus, formula.args))
    base, exponent = formula.as_base_exp()
    return sp.log(abs(base)) if exponent == 1 else exponent * _log_modulus(base)


def draw(expression: sp.Expr, size: int, rng: np.random.Generator) -> Floats:
    """Draws of the expression. Its variables are drawn in SymPy's order, which a seed relies on."""
    if parameters := parameters_of(expression):
        raise ValueError(f"a law with the parameters {parameters} cannot be sampled")
    plain, symbols = in_symbols(expression)
    variables = variables_of(expression)
    try:
        if not all(isinstance(v.pspace, SinglePSpace) for v in variables):  # not independent
            return np.asarray(stats.sample(expression, size=(size,), seed=rng), dtype=float)
        in_order = sp.FiniteSet(*(v.pspace for v in variables)).args
        draws = {space: _draw_one(space.value, size, rng) for space in in_order}
    except (NotImplementedError, TypeError, AttributeError):
        raise ValueError(
            f"{expression} cannot be sampled: SymPy has no sampler for it, as for most variables "
            "that are conditioned or have random parameters"
        ) from None
    return _numbers.compiled(plain, symbols)(*(draws[v.pspace] for v in variables))


def _draw_one(variable: RandomSymbol, size: int, rng: np.random.Generator) -> Floats:
    distribution = variable.pspace.distribution
    if getattr(variable.pspace, "is_Finite", False):
        values, masses = np.array(sorted(distribution.dict.items()), dtype=float).T
        return values[
            rv_discrete(values=(range(len(values)), masses)).rvs(size=size, random_state=rng)
        ]
    if sampler := SAMPLERS.get(type(distribution)):
        return np.asarray(sampler(rng, size, *map(float, distribution.args)), dtype=float)
    general = map(do_sample_scipy.dispatch, (object, SingleContinuousDistribution))
    if do_sample_scipy.dispatch(type(distribution)) in general:
        return draws.draw(density_of(variable), size, rng)
    return np.asarray(distribution.sample((size,), seed=rng), dtype=float)
