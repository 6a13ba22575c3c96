"""What the operators of a rule do. As in R, a value may be missing, and so may an answer."""

import math
import operator
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any

import numpy as np


class Missing(Enum):
    """The value of an inactive key, and of whatever cannot be told without it."""

    NA = "NA"


NA = Missing.NA
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTHS = {"TRUE": True, "true": True, "True": True, "FALSE": False, "false": False, "False": False}


def truth(value: Any) -> bool | Missing:
    if isinstance(value, str):
        return _TRUTHS.get(value, NA)
    return NA if value is NA else bool(value)


def as_text(value: Any) -> Any:
    """A number is printed as R prints it: to 15 digits, with an exponent if that is shorter."""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return value
    if not math.isfinite(value):
        return str(value).title()
    rounded = float(f"{value:.15g}") + 0.0
    fixed = np.format_float_positional(rounded, trim="-")
    return min(fixed, np.format_float_scientific(rounded, trim="-", exp_digits=2), key=len)


def as_number(value: Any) -> Any:
    try:
        return NA if math.isnan(number := float(value)) else number
    except (TypeError, ValueError):
        return NA


def _comparison(test: Callable[[Any, Any], bool], orders: bool) -> Callable[[Any, Any], Any]:
    def compare(left: Any, right: Any) -> Any:
        if left is NA or right is NA or (orders and (left is None or right is None)):
            return NA
        if isinstance(left, str) or isinstance(right, str):
            return test(as_text(left), as_text(right))
        return test(left, right)

    return compare


equals = _comparison(operator.eq, orders=False)


def _arithmetic(function: Callable[..., Any]) -> Callable[..., Any]:
    """In floating point, so that no power takes long, and a division by zero is infinite."""

    def calculate(*values: Any) -> Any:
        if not all(isinstance(value, int | float) for value in values):
            return NA
        with np.errstate(all="ignore"):
            return as_number(function(*map(np.float64, values)))

    return calculate


def _connective(decisive: bool) -> Callable[..., Any]:
    def connect(*values: Any) -> Any:
        truths = list(map(truth, values))
        return decisive if decisive in truths else NA if NA in truths else not decisive

    return connect


def _negation(value: Any) -> Any:
    return NA if (known := truth(value)) is NA else not known


def is_among(value: Any, items: Iterable[Any]) -> bool:
    return any(value is item or equals(value, item) is True for item in items)


OPERATORS: dict[str, Callable[..., Any]] = {
    "or": _connective(True),
    "and": _connective(False),
    "not": _negation,
    "in": lambda value, *items: is_among(value, items),
    "==": equals,
    "!=": _comparison(operator.ne, orders=False),
    **{sign: _comparison(test, orders=True) for sign, test in ORDERINGS.items()},
}
ARITHMETIC = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "//": _arithmetic(operator.floordiv),
    "%": _arithmetic(operator.mod),
    "**": _arithmetic(operator.pow),
    "negative": _arithmetic(operator.neg),
}
NUMERIC_FUNCTIONS = {
    "min": _arithmetic(lambda *values: min(values)),
    "max": _arithmetic(lambda *values: max(values)),
    "abs": _arithmetic(abs),
    "round": _arithmetic(np.rint),
    "floor": _arithmetic(np.floor),
    "ceiling": _arithmetic(np.ceil),
    "trunc": _arithmetic(np.trunc),
    "sqrt": _arithmetic(np.sqrt),
    "exp": _arithmetic(np.exp),
    "log": _arithmetic(np.log),
    "log2": _arithmetic(np.log2),
    "log10": _arithmetic(np.log10),
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **NUMERIC_FUNCTIONS,
    "as.numeric": as_number,
    "as.integer": lambda value: NUMERIC_FUNCTIONS["trunc"](as_number(value)),
    "as.character": as_text,
    "is.na": lambda value: value is NA or value is None,
    # What it holds is spared the check for comparisons that can never be true.
    "unchecked": lambda value: value,
}
