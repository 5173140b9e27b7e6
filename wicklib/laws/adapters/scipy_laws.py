"""Read a law from `scipy.stats`: a frozen distribution, a table, or one of the newer classes."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from scipy import special, stats

from wicklib import _validation
from wicklib._numbers import Floats
from wicklib.algebra.model import LawModel
from wicklib.laws.models import named
from wicklib.laws.models.by_density import draws
from wicklib.laws.models.by_density.density import QUANTILES, Density
from wicklib.laws.models.by_density.moments import ByDensity
from wicklib.laws.models.empirical import Empirical
from wicklib.laws.models.from_cgf.generating import binomial, negative_binomial
from wicklib.laws.models.gaussian import normal
from wicklib.laws.models.image import affine
from wicklib.laws.models.stated import WithSampler

Distribution: TypeAlias = Any  # SciPy's classes have no public base

# The quantiles that bound the bulk and the tails of a mixture's component.
_COMPONENT_MARKS = np.array([1e-15, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-15])

_MOST_BREAKS = 64  # past them, the kinks of a Kolmogorov density are too slight to matter
_LEAST_LOG_MASS, _BISECTIONS = -700.0, 64  # a bracket within floats, and its last digit

# The standard member of each family with closed forms, from SciPy's shape parameters.
_FAMILIES: dict[type, Callable[..., LawModel]] = {
    type(stats.norm): lambda: normal(sp.S.Zero, sp.S.One),
    type(stats.expon): lambda: named.Gamma(1, 1),
    type(stats.gamma): lambda a: named.Gamma(a, 1),
    type(stats.chi2): lambda df: named.Gamma(df / 2, sp.S.Half),
    type(stats.uniform): lambda: named.Uniform(0, 1),
    type(stats.laplace): lambda: named.Laplace(1),
    type(stats.poisson): named.Poisson,
    type(stats.bernoulli): named.Bernoulli,
    type(stats.binom): binomial,
    type(stats.nbinom): negative_binomial,
    type(stats.geom): lambda p: affine(negative_binomial(sp.S.One, p), shift=sp.S.One),
}


def model_of(distribution: Distribution) -> LawModel:
    """Old or new, it must be one law in one variable, with valid parameters."""
    if type(distribution).__module__.endswith("stats._multivariate"):
        raise TypeError(
            "a multivariate distribution is not read. For a normal one use "
            "laws.gaussian(cov, x, y, mean=mean), and for another Law.from_cgf or Law.from_samples"
        )
    # One of SciPy's own families, left unfrozen, more likely lacks its parameters.
    if _is_family(distribution) and not distribution.numargs and not _is_scipys(distribution):
        distribution = distribution()
    if _is_family(getattr(distribution, "dist", None)):
        return _frozen(distribution)
    if hasattr(distribution, "icdf") and not isinstance(distribution, type):
        return _new_style(distribution)
    raise TypeError(
        "expected a sympy.stats variable or a frozen scipy.stats distribution in one variable, "
        f"such as scipy.stats.gamma(2), not {_validation.brief(distribution)}"
    )


def _is_family(value: object) -> bool:
    return isinstance(value, stats.rv_continuous | stats.rv_discrete)


def _is_scipys(family: Distribution) -> bool:
    """Whether it is one of SciPy's named families, with the support that SciPy gives it."""
    original: Distribution = getattr(stats, str(family.name), None)
    return type(original) is type(family) and (original.a, original.b) == (family.a, family.b)


def _has_only_a_density(family: Distribution) -> bool:
    """Whether SciPy would find its quantiles by a quadrature that may miss the mass."""
    general = stats.rv_continuous
    return all(getattr(type(family), m) is getattr(general, m) for m in ("_cdf", "_ppf", "_rvs"))


def _require_one_valid_law(distribution: Distribution, described: str) -> None:
    support = distribution.support()
    if np.ndim(support[0]):
        raise ValueError(f"{described} are arrays, which make several laws; give numbers")
    if np.isnan(support).any():
        raise ValueError(f"{described} are not valid")


def _frozen(frozen: Distribution) -> LawModel:
    family = frozen.dist
    names = (family.shapes or "").replace(",", " ").split() + ["loc", "scale"]
    given = {"loc": 0, "scale": 1, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}
    _require_one_valid_law(frozen, f"the parameters {given} of this {family.name} law")
    *shapes, loc, scale = (given[name] for name in names)
    standard = family(*shapes)

    def draw(size: int, rng: np.random.Generator) -> Floats:
        return standard.rvs(size=size, random_state=rng)

    if type(family) in _FAMILIES and _is_scipys(family):
        model = _FAMILIES[type(family)](*(_validation.parameter(s, "a parameter") for s in shapes))
        if isinstance(family, stats.rv_discrete) and not isinstance(model, named.Named):
            model = WithSampler(model, draw)
    elif hasattr(family, "xk"):  # a table of values
        model = WithSampler(Empirical(family.xk, 1, probabilities=family.pk), draw)
    else:
        density = _frozen_density(standard)
        sampler = partial(draws.draw, density) if _has_only_a_density(family) else draw
        model = WithSampler(ByDensity(density, f"scipy.stats.{family.name}"), sampler)
    loc, scale = (_validation.parameter(value, "loc or scale") for value in (loc, scale))
    return affine(model, shift=loc, scale=scale)


def _frozen_density(frozen: Distribution) -> Density:
    family = frozen.dist
    # SciPy repeats a circular density along the whole line.
    support = (-np.pi, np.pi) if type(family) is type(stats.vonmises) else frozen.support()
    low, high = map(float, support)
    if isinstance(family, stats.rv_discrete):  # its quantiles are sums, which can fill the memory
        return Density(frozen.logpmf, (low, high), is_discrete=True)
    logarithm, breaks = frozen.logpdf, tuple(getattr(family, "_hbins", ()))  # of a histogram
    if type(family) is type(stats.tukeylambda) and frozen.args[0] <= 0:
        logarithm = partial(_tukey_log_density, shape=float(frozen.args[0]))
    elif type(family) is type(stats.kstwo):  # a polynomial between these points
        breaks = tuple(np.linspace(0, 1, 2 * int(frozen.args[0]) + 1)[:_MOST_BREAKS])
    return Density(
        logarithm,
        (low, high),
        breaks=breaks,
        quantiles=None if _has_only_a_density(family) else _quantiles(frozen.ppf),
        may_hide_mass=not _is_scipys(family),
    )


def _tukey_log_density(x: Floats, shape: float) -> Floats:
    """SciPy's own loses the tails, where it inverts the quantile function only to 1e-15."""
    low, high = np.full(x.shape, _LEAST_LOG_MASS), np.full(x.shape, -np.log(2))
    for _ in range(_BISECTIONS):  # for the logarithm of the mass beyond |x|
        near = (low + high) / 2
        far = np.log1p(-np.exp(near))
        quantile = far * special.exprel(shape * far) - near * special.exprel(shape * near)
        low, high = np.where(quantile > abs(x), [near, high], [low, near])
    heights = -np.logaddexp((shape - 1) * near, (shape - 1) * far)
    return np.where(low > _LEAST_LOG_MASS, heights, -np.inf)


def _new_style(distribution: Distribution) -> LawModel:
    """A class of SciPy 1.15 or later, such as Normal, Mixture or one from make_distribution."""
    _require_one_valid_law(distribution, f"the parameters of {distribution}")
    if isinstance(distribution, stats.Normal) and type(distribution).__module__.startswith("scipy"):
        return normal(sp.Float(distribution.mu), sp.Float(distribution.sigma))
    if type(distribution) is stats.Uniform:
        return named.Uniform(distribution.a, distribution.b)
    low, high = map(float, distribution.support())
    kinds = [base.__name__ for base in type(distribution).__mro__]
    if "DiscreteDistribution" in kinds:
        density = Density(distribution.logpmf, (low, high), is_discrete=True)
    else:
        parts = getattr(distribution, "components", [])  # of a mixture
        marks = [mark for part in parts for mark in (*part.support(), *part.icdf(_COMPONENT_MARKS))]
        density = Density(
            distribution.logpdf,
            (low, high),
            breaks=tuple(filter(np.isfinite, marks)),
            quantiles=_quantiles(distribution.icdf),
            may_hide_mass=False,  # if it does, the total mass shows it
        )
    model = ByDensity(density, _validation.brief(distribution))
    return WithSampler(model, lambda size, rng: distribution.sample(size, rng=rng))


def _quantiles(inverse: Callable[[Floats], Floats]) -> tuple[float, ...] | None:
    """None if SciPy cannot find them."""
    try:
        with np.errstate(all="ignore"):
            found = inverse(np.array(QUANTILES))
    except (ValueError, RuntimeError, ArithmeticError):
        return None
    return tuple(found) if np.isfinite(found).all() else None
