"""Exact numbers, rounded numbers, and the way from an expression to a NumPy function."""

import math
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from mpmath.libmp import prec_to_dps
from numpy.typing import NDArray
from sympy.core.evalf import PrecisionExhausted
from sympy.core.function import AppliedUndef
from sympy.printing.numpy import NumPyPrinter, SciPyPrinter
from sympy.printing.printer import Printer

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

FLOAT_BYTES = 8

_DIGITS = 15  # of a rounded result, which is what SymPy keeps of a double
_GUARD_DIGITS = 2
_DEFAULT_DIGITS, _MOST_DIGITS = 100, 5000  # digits that may cancel: in `float()`, and at most here
_LARGEST_POWER = 10**5  # of e: a float beyond it is too long to be written out as a fraction
_LARGEST_INTEGER = 2**63  # from here on, NumPy's functions do not take a Python integer
_EXTREME = 1e30  # a factor this large or small, beside an exponential, is a shift of its origin
_PRINTER_SETTINGS = {"fully_qualified_modules": False, "allow_unknown_functions": True}


def exact(value: sp.Expr) -> sp.Expr:
    """Each float as the decimal it prints as, so that the recursions lose no digits."""
    decimals = {number: _decimal(number) for number in value.atoms(sp.Float)}
    return value.xreplace(decimals | {c: c.args[0] for c in value.atoms(_Delicate)})


def _decimal(number: sp.Float) -> sp.Expr:
    """The shortest decimal for a double; a longer or larger float is taken as it stands."""
    if math.isfinite(double := float(number)) and sp.Float(double)._mpf_ == number._mpf_:
        return sp.Rational(Fraction(repr(double)))
    if abs(power := int(sp.log(abs(number)))) > _LARGEST_POWER:
        return sp.Rational(number / sp.exp(power).evalf(2 * _DIGITS)) * sp.exp(power)
    return sp.Rational(number)


def _like_terms(value: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The constant that multiplies each product of symbols, with its terms added."""
    constants: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(value):
        constant, rest = term.as_independent(*term.free_symbols, as_Add=False)
        constants.setdefault(rest, []).append(constant)
    return {rest: sp.Add(*listed) for rest, listed in constants.items()}


def rounded(value: sp.Expr) -> sp.Expr:
    """The reverse of `exact`. Like terms may cancel heavily, so they are added before rounding."""
    terms = []
    for rest, total in _like_terms(value).items():
        if rest == 1 or total not in (1, -1):
            total = total.evalf(_DIGITS + _GUARD_DIGITS, maxn=_MOST_DIGITS)
            # A precision of one bit is how SymPy says that nothing survived the cancellation.
            total = total.xreplace({f: 0 for f in total.atoms(sp.Float) if f._prec == 1})
        terms.append(sp.nfloat(total * rest, _DIGITS))
    return sp.Add(*terms)


class _Delicate(sp.UnevaluatedExpr):
    """An exact constant whose terms cancel by more digits than `float()` would carry.

    It prints as the constant, and `doit` or `expand` gives the constant back.
    """

    is_commutative = True

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.args[0].evalf(prec_to_dps(prec) + _GUARD_DIGITS, maxn=_MOST_DIGITS)

    def _eval_expand_basic(self, **hints: object) -> sp.Expr:
        return self.args[0]

    def _pythoncode(self, printer: Printer) -> str:
        return f"({printer.doprint(self.evalf(_DIGITS + _GUARD_DIGITS))})"

    _numpycode = _pythoncode


def keeping_digits(value: sp.Expr) -> sp.Expr:
    """The same exact value, in a form that `float()` and `evalf` get right."""
    factors = (factor for term in sp.Add.make_args(value) for factor in sp.Mul.make_args(term))
    if all(factor.is_Rational or not factor.is_number for factor in factors):
        return value
    constants = _like_terms(value)
    delicate = {rest for rest, constant in constants.items() if _is_delicate(constant)}
    if not delicate:
        return value
    return sp.Add(*((_Delicate(c) if r in delicate else c) * r for r, c in constants.items()))


def _is_delicate(constant: sp.Expr) -> bool:
    """Whether it needs more digits than the default.

    No number of them resolves a hidden zero, so the search ends where a double would underflow.
    """
    if not constant.has(sp.Add) or _is_resolved(constant, _DEFAULT_DIGITS):
        return False
    noise = max(map(abs, constant.evalf().atoms(sp.Float)), default=0) or 1
    digits = _DEFAULT_DIGITS + abs(int(sp.log(noise) / math.log(10))) - sys.float_info.min_10_exp
    return _is_resolved(constant, min(digits, _MOST_DIGITS))


def _is_resolved(constant: sp.Expr, digits: int) -> bool:
    try:
        constant.evalf(_DIGITS, maxn=digits, strict=True)
    except PrecisionExhausted:
        return False
    return True


def finished(value: sp.Expr, *, from_floats: bool) -> sp.Expr:
    """A result as the user gets it: exact in, exact out, and floats give floats."""
    return rounded(value) if from_floats else keeping_digits(value)


class _Printer(NumPyPrinter):
    """Writes NumPy code, and overrides SymPy's where that has another value than the formula."""

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))  # SymPy prints 15 digits, and a double has up to 17

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number) if abs(number.p) < _LARGEST_INTEGER else self._print_Float(number)

    def _print_Mul(self, product: sp.Mul) -> str:
        """SymPy turns exp(x - 1000.0) into 5e-435 exp(x), which in doubles is 0 times infinity."""
        number, rest = product.as_coeff_Mul()
        growth = next((f for f in sp.Mul.make_args(rest) if isinstance(f, sp.exp)), None)
        if growth is None or 1 / _EXTREME < abs(number) < _EXTREME:
            return super()._print_Mul(product)
        whole = sp.exp(growth.exp + sp.log(abs(number)).evalf(_DIGITS + 5), evaluate=False)
        return f"({self._print(sp.sign(number) * rest / growth)})*{self._print(whole)}"


class _SpecialPrinter(_Printer, SciPyPrinter):
    """The same, with SciPy's special functions."""

    def _print_Add(self, total: sp.Add, order: str | None = None) -> str:
        """SymPy turns erfc(-z) into 2 - erfc(z), which cancels to 0 in the tail."""
        number, rest = total.as_coeff_Add()
        weight, f = rest.as_coeff_Mul()
        if isinstance(f, sp.erfc) and number == -2 * weight:
            return self._print(sp.Mul(-weight, sp.erfc(-f.args[0], evaluate=False), evaluate=False))
        return super()._print_Add(total, order)

    def _print_factorial(self, f: sp.factorial) -> str:
        return self._print(sp.gamma(f.args[0] + 1))  # SciPy's factorial is 0 below zero

    def _print_FallingFactorial(self, f: sp.ff) -> str:
        top, count = f.args
        return self._print(sp.rf(top - count + 1, count, evaluate=False))


def compiled(
    f: sp.Expr, arguments: Sequence[sp.Symbol], *, cse: bool = False
) -> Callable[..., Any]:
    """f as a NumPy function, which loads SciPy only for special functions.

    Use it in place of `sympy.lambdify`. An implemented function is not called until f is.
    With `cse` a part that recurs is computed once, which a long derivative needs.
    """
    applied = f.atoms(AppliedUndef)
    if undefined := [g for g in applied if not hasattr(g, "_imp_")]:
        raise ValueError(f"{undefined[0]} is an undefined function, and has no values")
    if unknown := sorted(map(str, f.free_symbols - set(arguments))):
        raise ValueError(
            f"{f} has the free symbol {', '.join(unknown)}; substitute a number for it"
        )
    stand_ins = {g: sp.Dummy() for g in applied}
    try:
        trial = _lambdified(f.xreplace(stand_ins), [*arguments, *stand_ins.values()], cse)
        with np.errstate(all="ignore"):  # only whether it takes arrays matters, not its values
            trial(*np.full((len(arguments) + len(applied), 2), 0.5))
        return _lambdified(f, arguments, cse) if applied else trial
    except (NameError, TypeError, NotImplementedError, ValueError, RecursionError):
        raise ValueError(f"{f} cannot be evaluated on arrays by NumPy or SciPy") from None


def _lambdified(f: sp.Expr, arguments: Sequence[sp.Symbol], cse: bool) -> Callable[..., Any]:
    # Under its own name, a symbol called e, pi or gamma would hide NumPy's.
    names = {x: x if x.is_Dummy else sp.Symbol(f"arg_{x}", **x.assumptions0) for x in arguments}
    functions = (g for g in f.atoms(sp.Function) if not isinstance(g, AppliedUndef))
    is_elementary = all(hasattr(np, type(g).__name__.lower()) for g in functions)
    printer = (_Printer if is_elementary else _SpecialPrinter)(_PRINTER_SETTINGS)
    modules = ["numpy"] if is_elementary else ["scipy", "numpy"]
    renamed = [names[x] for x in arguments]
    return sp.lambdify(renamed, f.xreplace(names), modules, printer, cse=cse, docstring_limit=0)
