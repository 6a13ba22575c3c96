"""What all of irace's files share: lines with comments, and numbers as R writes them."""

import ast
import math
import operator
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sweep.support.errors import InputError
from sweep.support.wording import visible
from sweep.tables.text import decode, read_bytes

_MAX_BYTES, _MAX_LINE, _MAX_ARITHMETIC = 2**22, 20_000, 100
_BEFORE_ANY_HASH = re.compile(r"[^#]*")
_BEFORE_UNQUOTED_HASH = re.compile(r"""(?:"(?:\\.|[^"\\])*+"|'(?:\\.|[^'\\])*+'|[^#])*+""")
_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


class Line(NamedTuple):
    path: Path
    number: int
    text: str

    @property
    def origin(self) -> str:
        return f"{self.path}, line {self.number}: "

    def error(self, message: str) -> InputError:
        return InputError(self.origin + visible(message) + ("" if message[-1] in ".?" else "."))

    def words(self) -> list[str]:
        try:
            return shlex.split(self.text)
        except ValueError:
            raise self.error(
                "a quote is left open, or a backslash ends the line. Mend it"
            ) from None


def read_lines(path: Path, quotes_hold_hashes: bool = False) -> list[Line]:
    """Those that are not blank, without their comments."""
    decoded = decode(read_bytes(path, _MAX_BYTES), path)
    before_comment = _BEFORE_UNQUOTED_HASH if quotes_hold_hashes else _BEFORE_ANY_HASH
    lines = []
    for number, text in enumerate(re.split(r"\r*\n|\r", decoded.text), 1):
        line = Line(path, number, text)
        if len(text) > _MAX_LINE:
            raise line.error(f"it is over the limit of {_MAX_LINE:,} characters. Shorten it")
        kept = before_comment.match(text)
        if kept and (text := kept[0].strip()):
            if decoded.is_doubtful(text):
                raise line.error("its letters depend on the code page. Save the file as UTF-8")
            lines.append(line._replace(text=text))
    return lines


def number(text: str) -> float | None:
    """The value of arithmetic such as `1e3` or `-2^3`, or None if the text is anything else."""
    if len(text) > _MAX_ARITHMETIC or not re.fullmatch(r"[-+*/^(). \t0-9eEL]+", text):
        return None
    # R marks whole numbers with L, and allows leading zeros.
    text = re.sub(r"(?<=\d)L|(?<![\d.])0+(?=\d)", "", text.strip())
    try:
        value = _evaluated(ast.parse(text.replace("^", "**"), mode="eval").body)
    except (SyntaxError, ValueError, ArithmeticError):
        return None
    return value if math.isfinite(value) else None


def _evaluated(node: ast.expr) -> float:
    match node:
        case ast.Constant(int(value) | float(value)):
            return float(value)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _evaluated(operand) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_evaluated(left), _evaluated(right))
    raise ValueError
