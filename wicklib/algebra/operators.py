"""The operators M(d) and 1/M(d) of a law, on exact polynomials and exponentials.

1/M(d) takes a monomial to its Appell polynomial (Proposition 1.1), and M(d) undoes it. The Wick
product is the ordinary product conjugated by them. On p(x) exp(r . x) they act on p alone, as
M(r + d).
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from math import comb, prod

import sympy as sp

from wicklib import _progress, _validation
from wicklib.algebra import limits, moment_series, recursion
from wicklib.algebra.expansion import Expansion, FromCumulants, FromMoments
from wicklib.algebra.exponentials import ExponentialPolynomial, multiply
from wicklib.algebra.model import FEW_VARIABLES, LawModel, Rate, Value, is_origin, read_value
from wicklib.algebra.recursion import Index, Table
from wicklib.algebra.rings import Ring, degree, expanded, monomial

# So many of a law's values are fetched first, since even they may show the work to be too large.
_FIRST_VALUES = 4096
# Past this order the last value is fetched first, so that one out of reach is refused at once.
_HIGH_ORDER = 64


class Operators:
    """One computation with a law. `met_floats` says afterwards whether to round its result."""

    def __init__(
        self, model: LawModel, variables: Sequence[sp.Symbol], limit: float = limits.LIMIT
    ) -> None:
        self.model, self.variables, self.limit = model, variables, limit
        self.met_floats = model.has_floats
        self._origin = (sp.S.Zero,) * len(variables)

    def average(self, f: ExponentialPolynomial) -> ExponentialPolynomial:
        """M(d) f, which is x -> E f(x + X)."""
        result = {}
        for rate, polynomial in f.items():
            mgf = self._expansion([polynomial], rate)
            result[rate] = mgf.applied(mgf.moments(), polynomial)
        return result

    def appell(self, f: ExponentialPolynomial) -> ExponentialPolynomial:
        """(1/M)(d) f."""
        result = {}
        for rate, polynomial in f.items():
            mgf = self._expansion([polynomial], rate, inverted=True)
            result[rate] = mgf.applied(mgf.reciprocal(), polynomial)
        return result

    def expect(self, f: ExponentialPolynomial) -> sp.Expr:
        """E f(X)."""
        means = []
        for rate, polynomial in f.items():
            mgf = self._expansion([polynomial], rate)
            ring = mgf.ring
            means.append(ring.expression(ring.mean(mgf.moments(), ring(polynomial))))
        return sp.Add(*means)

    def wick(self, factors: Sequence[ExponentialPolynomial]) -> ExponentialPolynomial:
        """(1/M)(d) of the product of each M(d) f."""
        if any(not is_origin(rate) for f in factors for rate in f):
            return self.appell(reduce(multiply, map(self.average, factors)))
        # The same formula, without leaving the ring between its steps.
        polynomials = [p for f in factors for p in f.values()]
        mgf = self._expansion(polynomials, self._origin, inverted=True)
        ring, moments = mgf.ring, mgf.moments()
        product = prod((ring.apply(moments, ring(p)) for p in polynomials), start=ring.one)
        return {self._origin: ring.expression(ring.apply(mgf.reciprocal(), product))}

    def cumulant(self, polynomials: Sequence[sp.Expr]) -> sp.Expr:
        """The joint cumulant of the polynomials, from their mixed moments."""
        copies = Counter(polynomials)
        if self.model.knows_cumulants and set(copies) <= set(self.variables):
            return self._use(self.model.exact_cumulant(tuple(copies[x] for x in self.variables)))
        if len(sp.Tuple(*copies).free_symbols & set(self.variables)) > FEW_VARIABLES:
            known = self.model.joint_cumulant(polynomials, self.variables, self.limit)
            if known is not None:
                self.met_floats |= known.from_floats
                return expanded(known.exact)
        is_linear = all(degree(p, set(self.variables)) == 1 for p in copies)
        if self.model.knows_cumulants and is_linear and len(polynomials) > 1:
            return self._multilinear(polynomials)
        top = tuple(copies.values())
        pairs = prod(comb(n + 2, 2) for n in top)
        _validation.within_limit(pairs, self.limit, "this cumulant", "operations")
        mgf = self._expansion(polynomials, self._origin)
        ring, moments = mgf.ring, mgf.moments()
        elements = [ring(p) for p in copies]
        mixed = {}
        for index in recursion.below(top):
            powers = (element**n for element, n in zip(elements, index, strict=True) if n)
            mixed[index] = ring.mean(moments, prod(powers, start=ring.one))
        return ring.expression(recursion.logarithm(mixed, list(mixed))[top])

    def _multilinear(self, forms: Sequence[sp.Expr]) -> sp.Expr:
        """The cumulant of linear forms: their product, with a cumulant for each monomial."""
        forms = [p - p.xreplace(dict.fromkeys(self.variables, sp.S.Zero)) for p in forms]
        powers = limits.powers_in(forms, self.variables, self.limit)
        highest = _progress.tracked([i for i in powers if sum(i) == len(forms)], "cumulant")
        cumulants = {index: self._use(self.model.exact_cumulant(index)) for index in highest}
        ring = Ring(self.variables, [*forms, *cumulants.values()])
        table = defaultdict(int, {index: ring(value) for index, value in cumulants.items()})
        return ring.expression(ring.mean(table, prod(map(ring, forms), start=ring.one)))

    def _expansion(
        self, factors: Sequence[sp.Expr], rate: Rate, inverted: bool = False
    ) -> Expansion:
        """M about `rate`, to the orders that the product of `factors` needs."""
        indices = recursion.closure(limits.powers_in(factors, self.variables, self.limit))
        # Long fractions are slow only in a recursion: that for 1/M, or one for the moments.
        recurs = inverted or any(m.knows_cumulants or m.is_centred for m in self.model.leaves())
        if recurs and sum(indices[-1]) > _HIGH_ORDER:
            last = self._values([indices[0], indices[-1]], rate)
            limits.refuse_long_numbers(last, self.limit)
        for size in sorted({min(_FIRST_VALUES, len(indices)), len(indices)}):
            values = self._values(indices[:size], rate)
            limits.refuse_large_table(values, indices[:size], self.limit)
        return self._expansion_of(factors, rate, indices, values)

    def _expansion_of(
        self, factors: Sequence[sp.Expr], rate: Rate, indices: Sequence[Index], values: Table
    ) -> Expansion:
        if is_origin(rate) and self.model.knows_cumulants:
            return FromCumulants(self.variables, factors, indices, values)
        return FromMoments(self.variables, factors, indices, values, rate)

    def _values(self, indices: Sequence[Index], rate: Rate) -> Table:
        """What the model knows: tilted moments, its non-zero cumulants, or its moments."""
        if not is_origin(rate):
            every = _progress.tracked(indices, "moment")
            return {index: self._use(self._tilted_moment(index, rate)) for index in every}
        others = _progress.tracked(indices[1:], "moment")
        if self.model.knows_cumulants:
            cumulants = {i: self._use(self.model.exact_cumulant(i)) for i in others}
            return {index: value for index, value in cumulants.items() if value != 0}
        moments = {index: self._use(self.model.exact_moment(index)) for index in others}
        return {indices[0]: sp.S.One, **moments}

    def _tilted_moment(self, index: Index, rate: Rate) -> Value:
        given = self.model.tilted_moment(index, rate)
        if given is None:
            given = moment_series.tilted_moment(self._moments_about_mean, index, rate, self.limit)
        return read_value(given, f"E[X^{index} exp(r.X)] at r = {rate}")

    def _moments_about_mean(self, indices: Sequence[Index]) -> moment_series.MomentTable:
        """About the mean if the law knows its cumulants, and about 0 if it knows its moments."""
        own = Operators(self.model, self.variables, self.limit)  # to see whether it meets floats
        values, centre = own._values(indices, self._origin), self._origin
        if self.model.knows_cumulants:
            units = recursion.of_order(1, len(self.variables))
            centre = tuple(values.pop(unit, sp.S.Zero) for unit in units)
        mgf = own._expansion_of([], self._origin, indices, values)
        table = {index: mgf.ring.expression(m) for index, m in mgf.moments().items()}
        return moment_series.MomentTable(table, centre, own.met_floats)

    def _use(self, value: Value) -> sp.Expr:
        """A value of the model, once it is free of the variables and its floats are noted."""
        _validation.refuse_variables([value.exact], self.variables)
        self.met_floats |= value.from_floats
        return value.exact


def mean_of(model: LawModel, f: ExponentialPolynomial, variables: Sequence[sp.Symbol]) -> Value:
    """E f(X), for a model that is made from another."""
    operators = Operators(model, variables, limits.INNER_LIMIT)
    return Value(operators.expect(f), operators.met_floats)


def tilted_moment_of(model: LawModel, index: Index, rate: Rate) -> Value:
    """E[X^index exp(rate . X)], by whichever route the model has."""
    variables = [sp.Dummy() for _ in index]
    return mean_of(model, {rate: monomial(variables, index)}, variables)


def cumulant_of(
    model: LawModel,
    polynomials: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    limit: float = limits.INNER_LIMIT,
) -> Value:
    """The joint cumulant of polynomials, for a model that is made from another."""
    operators = Operators(model, variables, limit)
    return Value(operators.cumulant(polynomials), operators.met_floats)
