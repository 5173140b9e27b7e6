"""Wick integrals as SymPy expressions."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from wicklib import _numbers, _validation
from wicklib._validation import Scalar
from wicklib.algebra import growth, recursion
from wicklib.integrals import time_integral
from wicklib.integrals.integrand.one_form import Integrand, OneForm, Variables, read
from wicklib.integrals.problem import require_admitted
from wicklib.numerics.search import scattered
from wicklib.processes import access
from wicklib.processes.families.polynomial.polynomial_process import PolynomialProcess
from wicklib.processes.process import read_time

_TESTED_TIMES = 257  # at which a type that depends on time is evaluated


def exact_wick_integral(
    f: OneForm,
    x: Variables,
    process: PolynomialProcess,
    interval: Sequence[Scalar],
    *,
    time: sp.Symbol | None = None,
    check: bool = True,
) -> sp.Expr:
    r"""The Wick integral over an interval, in the variables of the process's own law.

    The paths are smooth, so it is an ordinary integral of a Wick product with the velocity:

    .. math::

        \int_a^b f(X_u) \diamond \mathrm{d}X_u = \int_a^b f(X_u) \diamond \dot X_u \, \mathrm{d}u.

    Parameters
    ----------
    f
        The integrand; for a vector process, a list with one for each component. It is a
        polynomial, or a sum of polynomial x exponential where the process is linear in its
        variables or in the second chaos.
    x
        The symbol that stands for the process; for a vector process, a list.
    process
        A `PolynomialProcess`, whose paths are smooth.
    interval
        A pair of times (a, b), which may be symbols.
    time
        The symbol for time, if f has one.
    check
        Test the type against the radius. With a symbol in either, the result is the formal one.
        If a symbolic end could lie past a pole in time, where the formula would be false, give a
        `Piecewise` that is nan there.

    Returns
    -------
    sympy.Expr
        The integral. What has no continuous primitive in time stays an `Integral`.

    See Also
    --------
    wick_integral : The integral along sampled paths, of any process.

    References
    ----------
    Theorem 3.5 of the paper, and the chapter :doc:`/book/3-integrals/wick-integral`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x, y, t = sp.symbols("x y t")
    >>> process = wl.PolynomialProcess([t * y], wl.laws.laplace(1, y), t)
    >>> wl.exact_wick_integral(x**3, x, process, (0, 1))
    y**4/4 - 3*y**2/2 - 3
    """
    integrand = _read_integrand(f, x, process, time)
    ends = _read_interval(interval)
    u = sp.Dummy("u", positive=True)
    position = access.position(process, u)
    if access.jumps_between(process, *ends):
        raise ValueError(
            "the process jumps in the interval, so Wick sums do not tend to this formula; "
            "integrate between the jumps, or use wick_sum on sampled paths"
        )
    pieces = sp.Tuple(*map(_numbers.exact, position), *integrand.components)
    if all(end.is_number for end in ends):
        time_integral.refuse_poles(pieces.subs(integrand.time, u), u, *ends)
    if check and not integrand.is_polynomial:
        _check_type(integrand, process, ends)
    density = sp.Add(*(_density(integrand, process, j, u) for j in range(process.dimension)))
    if density.has(own_time := access.time_symbol(process)):
        raise ValueError(
            f"the law must not depend on the time {own_time}; put it in the components"
        )
    a, b = map(_numbers.exact, ends)
    result = time_integral.integrate(density, u, a, b)
    has_floats = sp.Tuple(*integrand.given, *ends, *position, density).has(sp.Float)
    result = _numbers.finished(result, from_floats=has_floats)
    if check:
        return time_integral.undefined_past_poles(result, _numbers.exact(density), u, a, b)
    return result


def _density(integrand: Integrand, process: PolynomialProcess, j: int, u: sp.Symbol) -> sp.Expr:
    """The Wick product of f_j(X_u) with the velocity of X^j: equation (3.2) for a smooth path."""
    position = [_numbers.exact(p) for p in access.position(process, u)]
    velocity = position[j].diff(u)
    # New names, since the integrand's variables may be those of the law too.
    xs, y = [sp.Dummy() for _ in position], sp.Dummy()
    renamed = dict(zip(integrand.arguments, [*xs, u], strict=True))
    g = integrand.components[j].xreplace(renamed)
    if integrand.is_polynomial:
        product = g * y
        for order in range(1, int(integrand.last_derivative(process)) + 1):
            for index in (index for index, k in integrand.terms(order) if k == j):
                if (derivative := g.diff(*zip(xs, index, strict=True))) != 0:
                    factors = recursion.repeated(position, index)
                    kappa = process.reference.cumulant(*factors, velocity)
                    product -= derivative * kappa / recursion.index_factorial(index)
    else:  # the same series in closed form
        product = access.law_with_velocity(process, u, j, [*xs, y]).wick(g, y, check=False)
    return product.xreplace(dict(zip([*xs, y], [*position, velocity], strict=True)))


def _read_integrand(
    f: OneForm, x: Variables, process: PolynomialProcess, time: sp.Symbol | None
) -> Integrand:
    if not isinstance(process, PolynomialProcess):
        raise TypeError(
            f"an exact integral needs a PolynomialProcess, not {_validation.brief(process)}; "
            "for any other process use wick_integral on sampled paths"
        )
    integrand, own_time = read(f, x, process, time), access.time_symbol(process)
    if integrand.has_python_function:
        raise TypeError(
            "an exact integral needs a formula: pass the SymPy expression f(x), such as x**2"
        )
    if any(g.has(own_time) for g in integrand.given) and time != own_time:
        raise ValueError(f"the integrand depends on {own_time}; name it with time=")
    return integrand


def _read_interval(interval: Sequence[Scalar]) -> list[sp.Expr]:
    ends = [read_time(end) for end in _validation.sequence(interval, "the interval")]
    if len(ends) != 2 or (ends[1] - ends[0]).is_negative:
        raise ValueError(f"the interval must be a pair (a, b) with a <= b, not {interval}")
    return ends


def _check_type(integrand: Integrand, process: PolynomialProcess, ends: list[sp.Expr]) -> None:
    """Test the rates that are numbers. For a symbolic rate or end, the result is the formal one."""
    for g in integrand.components:
        growth.type_to_use(g, integrand.variables, None)  # which refuses a function that has none
    if not all(end.is_number for end in ends) or not ends[1] > ends[0]:
        return
    times = scattered(float(ends[0]), float(ends[1]), _TESTED_TIMES)
    rates = [rate for by_rate in integrand.by_rate for rate in by_rate or ()]
    types = [
        max(
            float(np.abs(integrand.on_times(r, times)).max())
            for r in (sp.S.Zero, *along_axis)
            if r.free_symbols <= {integrand.time}
        )
        for along_axis in zip(*rates, strict=True)
    ]
    if any(types):
        require_admitted(process, types, times)
