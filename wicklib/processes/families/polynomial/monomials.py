"""Expand the components of a process in monomials, so that no digits cancel in floats."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from wicklib import _numbers
from wicklib.algebra.recursion import Index
from wicklib.algebra.rings import monomial, polynomial_terms
from wicklib.laws.law import Law


class Monomials(NamedTuple):
    """The components as combinations of monomials in the variables less `centre`.

    `terms` has the powers of each monomial, with its coefficient in each component. `parts` adds up
    the random monomials whose coefficients are proportional, under the position of the first: so
    t (y + 2 z) has the one part y + 2 z, and a cumulant needs no sum over its monomials.
    """

    centre: Sequence[sp.Expr]
    terms: dict[Index, list[sp.Expr]]
    parts: dict[int, sp.Expr]


def expansion(polynomials: Sequence[sp.Expr], law: Law) -> Monomials:
    """About the mean, since the monomials of (y - 5000)^2 cancel; or about 0 if that is simpler.

    Linear terms cannot cancel in a cumulant, and nor can a single monomial.
    """
    plain = _about([sp.S.Zero] * len(law.variables), polynomials, law.variables)
    degrees = [sum(index) for index in plain.terms if any(index)]
    if len(degrees) < 2 or max(degrees) < 2:
        return plain
    means = (mean if (mean := law.cumulant(x)).is_number else sp.S.Zero for x in law.variables)
    centre = [mean if mean.is_Rational else _numbers.exact(mean.evalf()) for mean in means]
    centred = _about(centre, polynomials, law.variables) if any(centre) else plain
    return centred if len(centred.parts) <= len(plain.parts) else plain


def _about(
    centre: Sequence[sp.Expr], polynomials: Sequence[sp.Expr], variables: Sequence[sp.Symbol]
) -> Monomials:
    shift = {x: x + c for x, c in zip(variables, centre, strict=True)}
    found = [_coefficients(_numbers.exact(p).xreplace(shift), variables) for p in polynomials]
    powers = sorted(set().union(*found)) or [(0,) * len(variables)]
    terms = {index: [own.get(index, sp.S.Zero) for own in found] for index in powers}
    deviations = [x - c for x, c in zip(variables, centre, strict=True)]
    parts: dict[int, sp.Expr] = defaultdict(int)
    firsts: dict[tuple[sp.Expr, ...], tuple[int, sp.Expr]] = {}
    for position, (index, row) in enumerate(terms.items()):
        if any(index):
            factor = sp.factor_terms(next(c for c in row if c != 0)).as_coeff_Mul()[0]
            first, unit = firsts.setdefault(tuple(c / factor for c in row), (position, factor))
            parts[first] += factor / unit * monomial(deviations, index)
    return Monomials(centre, terms, parts)


def _coefficients(p: sp.Expr, variables: Sequence[sp.Symbol]) -> dict[Index, sp.Expr]:
    """The coefficients that are not 0. Sums in time stay whole, as (t - 10**6)**2 must."""
    names: dict[sp.Expr, sp.Symbol] = defaultdict(sp.Dummy)

    def with_names(part: sp.Expr) -> sp.Expr:
        if not part.has(*variables):
            return names[part] if part.has(sp.Add) else part
        if part.is_Add:
            fixed, random = part.as_independent(*variables)
            return sp.Add(*(with_names(term) for term in (fixed, *sp.Add.make_args(random))))
        return part.func(*(with_names(factor) for factor in part.args)) if part.args else part

    terms = polynomial_terms(with_names(p), variables)
    back = {name: part for part, name in names.items()}
    found = {index: c.xreplace(back) for index, c in terms.items()}
    return {index: c for index, c in found.items() if sp.expand_mul(c) != 0}
