"""The Itô series of a function, term by term."""

import math
from dataclasses import dataclass

import sympy as sp
from sympy.printing.latex import LatexPrinter

from wicklib import _validation
from wicklib._validation import Scalar
from wicklib.algebra import growth, recursion
from wicklib.integrals import regime
from wicklib.integrals.integrand import landmarks, python_function
from wicklib.integrals.integrand.one_form import (
    MOST_ORDER,
    Integrand,
    Variables,
    has_type,
    read,
    rough_piece,
)
from wicklib.processes import access
from wicklib.processes.process import Process

_DEFAULT_ORDER = 4  # of an infinite series: enough to show its pattern
_SHOWN_DIGITS = 5


@dataclass(frozen=True, repr=False)
class ItoSeries:
    r"""df = `gradient` Wick dX + (`drift` + the sum of `corrections`) dt.

    `sympy.latex` gives it as a formula, with its floats cut to five digits.

    Attributes
    ----------
    gradient
        The derivative of f in each variable.
    drift
        Its derivative in time.
    corrections
        The density in time of the term of the cumulant of each order.
    is_complete
        Whether no more terms follow.
    time
        The symbol for time.

    See Also
    --------
    ito_series : The function that returns it.

    References
    ----------
    Theorem 3.7 of the paper, and the chapter :doc:`/book/3-integrals/ito-series`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x, t = sp.symbols("x t")
    >>> series = wl.ito_series(x**2, x, wl.FractionalBrownian(sp.S.Half), t)
    >>> series.gradient, series.corrections
    ((2*x,), {2: 1})
    >>> r"2 x \diamond \mathrm{d}X_{t}" in sp.latex(series)
    True
    """

    gradient: tuple[sp.Expr, ...]
    drift: sp.Expr
    corrections: dict[int, sp.Expr]
    is_complete: bool
    time: sp.Symbol

    def _terms(self) -> list[sp.Expr]:
        return [term for term in (self.drift, *self.corrections.values()) if term != 0]

    def __repr__(self) -> str:
        terms = [
            f"({sp.sstr(_short(term), full_prec=False)}) d{self.time}" for term in self._terms()
        ]
        gradient = ", ".join(sp.sstr(_short(g), full_prec=False) for g in self.gradient)
        return "\n + ".join([f"df = ({gradient}) ⋄ dX", *terms] + ["..."] * (not self.is_complete))

    def _latex(self, printer: LatexPrinter) -> str:
        """What `sympy.latex` gives: the formula, with a term to a line."""

        def term(value: sp.Expr, differential: str) -> str:
            text = printer._print(_short(value))
            return (
                rf"\left({text}\right) {differential}" if value.is_Add else f"{text} {differential}"
            )

        time = printer._print(self.time)
        marks = [f"^{{{j + 1}}}" * (len(self.gradient) > 1) for j in range(len(self.gradient))]
        lines = [
            term(g, rf"\diamond \mathrm{{d}}X{mark}_{{{time}}}")
            for g, mark in zip(self.gradient, marks, strict=True)
            if g != 0
        ]
        lines += [term(value, rf"\, \mathrm{{d}}{time}") for value in self._terms()]
        first, *others = lines + [r"\cdots"] * (not self.is_complete) or ["0"]
        rest = "".join(rf" \\ &\quad {'' if line[0] == '-' else '+ '}{line}" for line in others)
        return rf"\begin{{aligned}} \mathrm{{d}}f &= {first}{rest} \end{{aligned}}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {sp.latex(self)}$"


def _short(value: sp.Expr) -> sp.Expr:
    """The expression with its floats cut short, for display."""
    digits = _SHOWN_DIGITS
    return value.xreplace({n: sp.Float(f"{n:.{digits}g}", digits) for n in value.atoms(sp.Float)})


def ito_series(
    f: Scalar,
    x: Variables,
    process: Process,
    time: sp.Symbol,
    *,
    order: int | None = None,
    check: bool = True,
) -> ItoSeries:
    r"""The Itô series of the function f(x, time) along the process, term by term.

    For a scalar process, with :math:`\kappa_n(t)` the n-th cumulant of :math:`X_t`,

    .. math::

        \mathrm{d}f = \partial_x f \diamond \mathrm{d}X_t + \partial_t f \, \mathrm{d}t
        + \sum_{n \ge 2} \frac{\partial_x^n f}{n!} \, \mathrm{d}\kappa_n(t).

    The series is formal: the radius is not tested.

    Parameters
    ----------
    f
        A smooth expression; unless the process is Gaussian, an entire one.
    x
        The symbol that stands for the process; for a vector process, a list.
    process
        A process whose cumulants take a symbolic time.
    time
        The symbol for time.
    order
        The last cumulant to write. By default a finite series is whole, and an infinite one ends
        at order 4.
    check
        Refuse a process whose paths do not obey the formula, as `wick_integral` does.

    Returns
    -------
    ItoSeries
        The terms, which display as a formula.

    See Also
    --------
    wick_integral : The same terms along sampled paths.

    References
    ----------
    Theorem 3.7 of the paper, and the chapter :doc:`/book/3-integrals/ito-series`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x, t = sp.symbols("x t")
    >>> wl.ito_series(x**4, x, wl.FractionalBrownian(sp.Rational(3, 4)), t)
    df = (4*x**3) ⋄ dX
     + (9*sqrt(t)*x**2) dt
    """
    if python_function.is_function(f):
        raise TypeError("ito_series needs a formula: pass the SymPy expression f(x), such as x**2")
    f = _validation.expression(f, "the function")
    gradient = _read_gradient(f, x, process, time)
    if check and (obstacle := regime.obstacle(process, None)):
        raise ValueError(f"{obstacle} Pass check=False for the formula all the same.")
    last = gradient.last_derivative(process) + 1
    order = _read_order(order, last)
    corrections = {n: _density(f, gradient, process, n) for n in range(2, order + 1)}
    return ItoSeries(gradient.given, _drift(f, time), corrections, order == last, time)


def _drift(f: sp.Expr, time: sp.Symbol) -> sp.Expr:
    """The derivative in time, with the delta at a jump of a `Piecewise`, which SymPy leaves out."""
    switches = {r: r.gts - r.lts for r in f.atoms(sp.Lt, sp.Le, sp.Gt, sp.Ge) if r.has(time)}
    drift = f.diff(time)
    for gap in {-gap if gap.could_extract_minus_sign() else gap for gap in switches.values()}:
        above, below = (
            f.xreplace({r: sp.S(g == side) for r, g in switches.items() if g in (gap, -gap)})
            for side in (gap, -gap)
        )
        root = sp.solve(gap, time) if gap.is_polynomial(time) else []
        jump = (above - below).subs(time, *root) if len(root) == 1 else above - below
        drift += jump * sp.Heaviside(gap).diff(time)
    return drift


def _density(f: sp.Expr, gradient: Integrand, process: Process, order: int) -> sp.Expr:
    """The sum over |I| = order of d_I f / I! times the derivative of kappa^I(u): Theorem 3.7."""
    u, density = sp.Dummy("u", positive=True), sp.S.Zero
    for index in recursion.of_order(order, process.dimension):
        if (derivative := gradient.derivative(f, index)) != 0:
            try:
                cumulant = access.joint_cumulant(process, [u] * order, recursion.axes_of(index))
            except TypeError as error:
                raise TypeError(
                    f"ito_series needs the cumulants of {process!r} at a symbolic time: write them "
                    "with SymPy's functions, not those of NumPy or math. wick_integral takes either"
                ) from error
            slope = sp.powsimp(sp.diff(cumulant, u)).xreplace({u: gradient.time})
            density += derivative * slope / recursion.index_factorial(index)
    return density


def _read_gradient(f: sp.Expr, x: Variables, process: Process, time: sp.Symbol) -> Integrand:
    """The gradient of f, once f is known to have an Itô series along this process."""
    variables = _validation.symbols(x)
    real = {v: sp.Dummy(v.name, real=True) for v in variables}  # which shows sqrt(x**2) to be |x|
    not_smooth = ValueError(
        f"an Itô series needs a smooth function, but {f} is not; the correction of a kink or a "
        "jump is a Fourier multiplier, and has no terms to write"
    )
    if rough_piece(f, variables) or rough_piece(f.xreplace(real), list(real.values())):
        raise not_smooth
    gradient = read([f.diff(v) for v in variables], x, process, time)
    _validation.refuse_namesakes(f, gradient.arguments)
    if len(variables) == 1 and any(
        map(landmarks.jumps_on_line, [gradient, gradient.with_component(f)])
    ):
        raise not_smooth
    reason = None if process.is_gaussian else growth.obstacle(f, variables)
    if reason and not has_type(gradient.with_component(f).components[0], variables):
        raise ValueError(reason)
    return gradient


def _read_order(order: int | None, last: float) -> int:
    """The last order to write, of a series that ends at `last`."""
    if order is None:
        order = int(last) if math.isfinite(last) else _DEFAULT_ORDER
    order = int(min(_validation.count(order, "order", minimum=1), last))
    if order > MOST_ORDER:
        raise ValueError(f"the series is written out to order {MOST_ORDER} at most, not {order:,}")
    return order
