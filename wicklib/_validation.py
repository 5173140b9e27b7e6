"""Turn what a user passes into what the package computes with, or say why it cannot."""

import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from wicklib._numbers import Floats, exact

# What users pass for a number or an expression, and for the source of random numbers.
Scalar: TypeAlias = sp.Expr | float | Fraction | Decimal | np.number
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

# Some thousands of roundings in doubles, and a hundred in singles.
_DOUBLE_PRECISION, _SINGLE_PRECISION = 1e-12, 1e-5
_LAST_BITS = 1 / 256  # of that precision, about 16 roundings: what a cancellation may leave
_LARGEST_SHARED_SCALE = 1e3  # entries larger than this add no more rounding to unrelated rows
_BRIEF = 80  # characters of a value that a message shows
_LONGEST_NUMBER = 40  # digits that a message writes out

MEMORY_LIMIT = 4 * 2**30  # bytes of paths or draws at once, which a laptop still holds


class FixedLimit(int):
    """A limit that the user's call cannot raise, so that a refusal must not offer to."""


def expression(value: object, name: str) -> sp.Expr:
    """A finite scalar SymPy expression. Strings are never evaluated."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    elif isinstance(value, np.ndarray | sp.MatrixBase | sp.MatrixExpr) and value.shape == (1, 1):
        value = value[0, 0].doit() if isinstance(value, sp.MatMul) else value[0, 0]  # v.T * A * v
    if isinstance(value, str | bytes):
        raise TypeError(
            f"{name} is the string {value!r}, and strings are never evaluated; "
            "pass a number or a SymPy expression, such as x**2 with x = sympy.Symbol('x')"
        )
    if isinstance(value, sp.Poly):
        value = value.as_expr()
    elif isinstance(value, np.floating):
        value = float(str(value))  # float32(0.1) means 0.1, not 0.10000000149
    elif isinstance(value, np.number):
        value = value.item()
    if isinstance(value, numbers.Number | Decimal) and not isinstance(value, bool):
        value = sp.sympify(value)
    if not isinstance(value, sp.Expr) or value.is_Matrix or not value.is_commutative:
        raise TypeError(
            f"{name} must be a number or a scalar SymPy expression, "
            f"not {type(value).__name__} {brief(value)}"
        )
    if not value.is_Rational and _is_infinite(value):
        raise ValueError(f"{name} must be finite, but is {brief(value)}")
    return value


def _is_infinite(value: sp.Expr) -> bool:
    """Whether an infinity or a NaN is in it."""
    if isinstance(value, sp.Sum | sp.Integral):  # an infinite limit is not an infinite value
        return False
    return value in (sp.nan, sp.oo, -sp.oo, sp.zoo) or any(map(_is_infinite, value.args))


def parameter(value: object, name: str, *, sign: str = "real") -> sp.Expr:
    """A real expression, refused when it is known not to be "positive" or "nonnegative"."""
    result = expression(value, name)
    if result.is_real is False or getattr(result, f"is_{sign}") is False:
        raise ValueError(f"{name} must be {sign}, but is {result}")
    return result


def real(value: object, name: str, *, sign: str = "real") -> float:
    """A finite float, for the places where a symbol will not do."""
    result = parameter(value, name, sign=sign)
    if not result.is_number:
        raise TypeError(f"{name} must be a number here, not the symbolic {result}")
    if not math.isfinite(float(result)):
        raise ValueError(f"{name} is too large for a float")
    return float(result)


def count(value: object, name: str, *, minimum: int = 0) -> int:
    """A whole number; 1e6 is accepted, 2.5 is not."""
    number = expression(value, name)
    if not (number.is_number and number.is_real and (number - int(number)).is_zero):
        raise TypeError(f"{name} must be a whole number, but is {value}")
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, but is {int(number)}")
    return int(number)


def sequence(values: object, name: str) -> list[Any]:
    """The items of a list, tuple, array, column or vector; anything else is one item."""
    if isinstance(values, set | frozenset | Mapping):
        raise TypeError(f"{name} must be in order: pass a list, not a {type(values).__name__}")
    if isinstance(values, sp.MatrixBase):
        return list(values)
    if hasattr(values, "columns"):  # a data frame would list its labels
        values = np.squeeze(np.asarray(values))
    is_scalar = isinstance(values, str | bytes | sp.Expr) or getattr(values, "ndim", 1) == 0
    return list(values) if isinstance(values, Iterable) and not is_scalar else [values]


def symbols(values: object) -> tuple[sp.Symbol, ...]:
    """Distinct symbols, given one by one or as one list."""
    found = [
        item for value in sequence(values, "variables") for item in sequence(value, "variables")
    ]
    if not found:
        raise TypeError("name at least one variable, such as x = sympy.Symbol('x')")
    for value in found:
        if not isinstance(value, sp.Symbol):
            raise TypeError(
                f"a variable must be a SymPy symbol, not {type(value).__name__} {brief(value)}; "
                "make one with sympy.Symbol"
            )
    if len({str(value) for value in found}) < len(set(found)) and not all(
        v.is_Dummy for v in found
    ):
        raise ValueError(f"the variables {tuple(found)} must have different names")
    if len(set(found)) < len(found):
        raise ValueError(f"the variables {tuple(found)} must be different from each other")
    return tuple(found)


def by_name(value: Any, variables: Sequence[object], name: str, *, square: bool = False) -> Any:
    """A data frame's columns, or a series' entries, as an array in the order of the variables.

    Labels are matched by name if they are the variables' names, and otherwise by position; a label
    that then names another variable is refused. With `square` the rows follow too, as those of a
    covariance must. Anything without labels is returned as it is.
    """
    rows = (
        [*map(str, value.index)] if hasattr(value, "iloc") and len(value) == len(variables) else []
    )
    labels = [*map(str, getattr(value, "columns", rows))]
    if len(labels) != len(names := [*map(str, variables)]):
        return value
    if sorted(labels) != sorted(names) or labels == names:
        for label, own in zip(labels, names, strict=True):
            if label != own and label in names:
                raise ValueError(
                    f"{name} has the labels {labels}, and by position {label!r} would stand for "
                    f"the variable {own}; name them {names}, or pass an array without labels"
                )
        return value
    array = np.asarray(value)[..., [labels.index(own) for own in names]]
    if not square or array.shape != (len(names),) * 2:
        return array
    return array[[(rows if sorted(rows) == sorted(names) else labels).index(own) for own in names]]


def arguments_of(function: object, variables: object, name: str) -> tuple[sp.Symbol, ...]:
    """The variables, once `function` is known to take an argument for each."""
    if not callable(function) or isinstance(function, sp.Symbol):
        raise TypeError(
            f"{name} must be a Python function, such as lambda n: ..., "
            f"not {type(function).__name__} {brief(function)}"
        )
    names = symbols(variables)
    try:
        inspect.signature(function).bind(*names)
    except TypeError:
        raise TypeError(
            f"{name} must take one argument for each of the variables {names}"
        ) from None
    except ValueError:  # a built-in with no signature
        pass
    return names


def refuse_namesakes(value: sp.Expr, variables: Sequence[sp.Symbol]) -> None:
    """Symbol("x") and Symbol("x", real=True) print alike, and one would pass as a parameter."""
    for symbol in value.free_symbols.difference(variables):
        name = str(symbol)
        if any(variable.name == name and not variable.is_Dummy for variable in variables):
            raise ValueError(
                f"two different symbols are named {symbol}: they differ in their assumptions. "
                "Create the symbol once and use it everywhere"
            )


def precision(value: object) -> float:
    """The relative error that rounding may have left in a computed matrix."""
    is_single = hasattr(value, "__array__") and np.asarray(value).dtype == np.float32
    return _SINGLE_PRECISION if is_single else _DOUBLE_PRECISION


def row_noise(matrix: Floats, precision: float) -> Floats:
    """For each row, the error that rounding may have left there.

    It is relative to the row's diagonal entry, so that a large variable hides no fault in a small
    one. A row may also be what is left of a cancellation among the entries that it touches.
    """
    sizes = np.abs(matrix)
    touched = np.where((sizes + sizes.T) > 0, np.maximum(sizes, sizes.diagonal()), 0).max(axis=1)
    shared = min(sizes.max(), _LARGEST_SHARED_SCALE)
    return precision * (len(sizes) * sizes.diagonal() + shared + _LAST_BITS * touched)


def refuse_variables(parameters: Iterable[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
    """A law's parameters are constants, so none may contain one of its variables."""
    for value in (p for p in parameters if p.free_symbols):
        refuse_namesakes(value, variables)
        if value.free_symbols & set(variables):
            raise ValueError(
                f"a parameter must not contain the variables, but {value} does; "
                "use another symbol for the parameter"
            )


def square_matrix(value: object, name: str, read: Callable[[Any], sp.Expr]) -> sp.ImmutableMatrix:
    """A matrix whose entries pass through `read`. One entry alone has size 1."""
    rows = value.tolist() if isinstance(value, sp.MatrixBase) else value
    rows = np.asarray(rows) if hasattr(rows, "__array__") else rows  # a data frame lists its labels
    entries = [[*map(read, sequence(row, name))] for row in sequence(rows, name)]
    if not entries or any(len(row) != len(entries) for row in entries):
        raise ValueError(f"{name} must be square, but has rows of lengths {[*map(len, entries)]}")
    return sp.ImmutableMatrix(entries)


def symmetric_matrix(value: object, name: str) -> sp.ImmutableMatrix:
    """A real symmetric matrix. Floats may differ from their mirror images by rounding."""
    matrix = square_matrix(value, name, lambda entry: parameter(entry, f"an entry of {name}"))
    floats = np.array(matrix.applyfunc(lambda entry: entry if entry.is_Float else 0), dtype=float)
    deviations = np.sqrt(row_noise(floats, precision(value)))
    for (i, j), gap in (matrix - matrix.T).expand().todok().items():
        rounding = deviations[i] * deviations[j] + precision(value) * abs(floats[i, j])
        if not (gap.is_number and abs(gap) <= rounding):
            raise ValueError(
                f"{name} must be symmetric, but entry ({i}, {j}) is {matrix[i, j]} "
                f"and entry ({j}, {i}) is {matrix[j, i]}"
            )
    return (matrix + matrix.T) / 2


def real_array(value: object, name: str) -> Floats:
    """A finite array of doubles."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; drop or fill them first")
    try:
        array = np.asarray(value.tolist() if isinstance(value, sp.MatrixBase) else value)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length") from None
    if array.dtype == object:
        listed = [int(entry) if isinstance(entry, bool) else entry for entry in array.flat]
        array = np.reshape([real(entry, f"an entry of {name}") for entry in listed], array.shape)
    if array.dtype.kind not in "biuf":
        kind = "strings" if array.dtype.kind in "US" else f"{array.dtype} values"
        raise TypeError(f"{name} must hold real numbers, not {kind}")
    array = array.astype(np.float64, copy=False)
    if not np.isfinite(array).all():
        where = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise ValueError(f"{name} must be finite, but has {array[where]} (NaN or inf) at {where}")
    return array


def generator(rng: object) -> np.random.Generator:
    """A generator from a seed, a generator or None."""
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(rng)
    if not isinstance(rng, numbers.Real | sp.Number):
        raise TypeError(f"rng must be a seed or a numpy.random.Generator, not {brief(rng)}")
    return np.random.default_rng(count(rng, "the seed rng"))


def within_limit(size: int | float, limit: object, work: str, unit: str) -> None:
    """Refuse work that cannot finish, before it starts."""
    if limit != math.inf and size > (most := count(limit, "limit", minimum=1)):
        way_out = "" if isinstance(limit, FixedLimit) else ", or pass a larger limit="
        raise ValueError(
            f"{work} needs {_large(size)} {unit}, past the limit of {_large(most)}; "
            f"ask for less{way_out}"
        )


def _large(number: float) -> str:
    """A count of work, as a message shows it."""
    digits = math.log10(number)
    return f"{int(number):,}" if digits < _LONGEST_NUMBER else f"about 10^{digits:.0f}"


def brief(value: object) -> str:
    """The value as a message shows it."""
    if isinstance(value, sp.Basic):  # Python refuses to print an integer of thousands of digits
        long = (n for n in value.atoms(sp.Rational) if max(abs(n.p), n.q) > 10**_LONGEST_NUMBER)
        value = value.xreplace({n: n.evalf() for n in long})
    text = repr(value)
    return text if len(text) <= _BRIEF else text[: _BRIEF - len("...")] + "..."


def sizes(value: object, dimension: int, name: str) -> tuple[sp.Expr, ...]:
    """A radius or a type for each variable; one number stands for all, and may be infinite."""
    items = sequence(value, name)
    if len(items) not in (1, dimension):
        raise ValueError(f"{name} needs one number for each of {dimension} variables: got {value}")
    found = [
        sp.oo if item == np.inf else parameter(item, name, sign="nonnegative") for item in items
    ]
    return tuple(found * (dimension // len(found)))


def function_of(value: object, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """An expression in these variables, whose other symbols are parameters."""
    result = expression(value, "the function")
    refuse_namesakes(result, variables)
    return result


def polynomial(value: object, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """A polynomial in these variables, whose other symbols are parameters."""
    result = function_of(value, variables)
    if not exact(result).is_polynomial(*variables):
        raise ValueError(f"{result} must be a polynomial in {tuple(variables)}")
    return result
