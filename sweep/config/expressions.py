"""The expressions of `conditions` and `forbidden`, in Python's spelling or in R's."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NoReturn

from engine.core.spelling import suggest
from sweep.config.expression_values import ARITHMETIC, FUNCTIONS, NA, OPERATORS, ORDERINGS, truth

MAX_LENGTH, MAX_DEPTH = 10_000, 30
TOKEN = re.compile(
    r"""'[^']*'|"[^"]*"|`[^`]+`|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?L?(?![\w.])"""
    r"|[\w.]+|%in%|%/%|%%|\*\*|//|&&|\|\||[=!<>]=|\S"
)
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?L?")
_SPELLINGS = {"|": "or", "||": "or", "&": "and", "&&": "and", "!": "not", "^": "**"}
_SPELLINGS |= {"float": "as.numeric", "int": "as.integer", "str": "as.character", "ceil": "ceiling"}
_CONSTANTS: dict[str, Any] = {"NA": NA, "Inf": math.inf, "inf": math.inf}
_CONSTANTS |= dict.fromkeys(("true", "True", "TRUE"), True)
_CONSTANTS |= dict.fromkeys(("false", "False", "FALSE"), False)
_CONSTANTS |= dict.fromkeys(("null", "None", "NULL"))
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ACTIONS = OPERATORS | ARITHMETIC | FUNCTIONS


@dataclass(frozen=True)
class Expression:
    """An operator or a function with its operands; or a "name" or a "constant" with its value."""

    kind: str
    operands: tuple["Expression", ...] = ()
    value: Any = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        inner = (name for operand in self.operands for name in operand.names)
        return (self.value,) if self.kind == "name" else tuple(dict.fromkeys(inner))

    @cached_property
    def depth(self) -> int:
        return 1 + max((operand.depth for operand in self.operands), default=0)

    @cached_property
    def size(self) -> int:
        return 1 + sum(operand.size for operand in self.operands)

    def holds(self, values: Mapping[str, Any]) -> bool:
        """A name that `values` lacks is inactive. An answer that depends on it is no."""
        return truth(self.evaluate(values)) is True

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        if not self.operands:
            return values.get(self.value, NA) if self.kind == "name" else self.value
        return _ACTIONS[self.kind](*[operand.evaluate(values) for operand in self.operands])

    def checked_parts(self) -> Iterator["Expression"]:
        if self.kind != "unchecked":
            yield self
            for operand in self.operands:
                yield from operand.checked_parts()


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Raises ValueError."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"it has over {MAX_LENGTH:,} characters, the limit. Shorten it")
    return _Parser(text).whole()


class _Parser:
    """A method for each level of precedence, from the loosest. `&`, `|` and `!` bind as in R."""

    def __init__(self, text: str) -> None:
        self.tokens, self.depth = ["", *reversed(TOKEN.findall(text))], 0

    def whole(self) -> Expression:
        expression = self._either()
        if self.tokens[-1]:
            self._fail("an operator, such as == or and")
        return expression

    def _either(self) -> Expression:
        return self._joined("or", lambda: self._joined("and", self._negated))

    def _joined(self, word: str, operand: Callable[[], Expression]) -> Expression:
        operands = [operand()]
        while self._take(word):
            operands.append(operand())
        return _node(word, *operands) if len(operands) > 1 else operands[0]

    def _negated(self) -> Expression:
        return _node("not", self._nested(self._negated)) if self._take("not") else self._compared()

    def _compared(self) -> Expression:
        left = self._sum()
        if self._take("is"):
            is_negated = self._take("not")
            self._expect("None", "null")
            return _negated_if(is_negated, _node("is.na", left))
        if (is_negated := self._take("not")) or self.tokens[-1] == "in":
            self._expect("in")
            return _negated_if(is_negated, _node("in", left, *self._collection()))
        links = []
        while sign := self._take("==", "!=", *ORDERINGS):
            links.append(_node(sign, left, right := self._sum()))
            left = right
        return _node("and", *links) if len(links) > 1 else links[0] if links else left

    def _sum(self) -> Expression:
        left = self._product()
        while sign := self._take("+", "-"):
            left = _node(sign, left, self._product())
        return left

    def _product(self) -> Expression:
        left = self._special()
        while sign := self._take("*", "/", "//", "%"):
            left = _node(sign, left, self._special())
        return left

    def _special(self) -> Expression:
        left = self._signed()
        while sign := self._take("%in%", "%%", "%/%"):
            if sign == "%in%":
                left = _node("in", left, *self._collection())
            else:
                left = _node("%" if sign == "%%" else "//", left, self._signed())
        return left

    def _signed(self) -> Expression:
        if sign := self._take("-", "+"):
            operand = self._nested(self._signed)
            return _node("negative", operand) if sign == "-" else operand
        base = self._atom()
        return _node("**", base, self._nested(self._signed)) if self._take("**") else base

    def _atom(self) -> Expression:
        if self._take("("):
            inner = self._nested(self._either)
            self._expect(")")
            return inner
        token = self.tokens[-1]
        is_quoted = len(token) > 1 and token[0] in "'\"`"
        if not (is_quoted or re.match(r"[\w.]", token)) or token in ("and", "or", "not", "in"):
            self._fail("a key, a number or text in quotes")
        self.tokens.pop()
        if is_quoted:
            return Expression("name" if token[0] == "`" else "constant", value=token[1:-1])
        if _NUMBER.fullmatch(token):
            is_whole = token.isdecimal() and len(token) < 20
            return Expression("constant", value=(int if is_whole else float)(token.rstrip("L")))
        if token in _CONSTANTS:
            return Expression("constant", value=_CONSTANTS[token])
        return self._call(token) if self._take("(") else Expression("name", value=token)

    def _call(self, name: str) -> Expression:
        if name == "c":
            raise ValueError("c(...) is a list of values. Put %in% before it")
        if (function := _SPELLINGS.get(name, name)) not in FUNCTIONS:
            raise ValueError(f"there is no function {name}. {suggest(name, FUNCTIONS)}")
        operands = self._items(")")
        if not operands or (len(operands) > 1 and function not in ("min", "max")):
            raise ValueError(f"give {name} one value")
        return _node(function, *operands)

    def _collection(self) -> list[Expression]:
        if self.tokens[-2:] == ["(", "c"]:
            self.tokens.pop()
        if opening := self._take(*_CLOSING):
            return self._items(_CLOSING[opening])
        if (single := self._signed()).names:
            raise ValueError("a list of values must follow in. Write it as ['a', 'b']")
        return [single]

    def _items(self, closing: str) -> list[Expression]:
        items = []
        while not self._take(closing):
            items.append(self._nested(self._either))
            if not self._take(","):
                self._expect(closing)
                break
        return items

    def _nested(self, level: Callable[[], Expression]) -> Expression:
        self.depth += 1
        _check_depth(self.depth)
        inner = level()
        self.depth -= 1
        return inner

    def _take(self, *wanted: str) -> str:
        if (token := _SPELLINGS.get(self.tokens[-1], self.tokens[-1])) not in wanted:
            return ""
        self.tokens.pop()
        return token

    def _expect(self, *wanted: str) -> None:
        if not self._take(*wanted):
            self._fail(wanted[0])

    def _fail(self, wanted: str) -> NoReturn:
        token = self.tokens[-1]
        if token in ("'", '"', "`"):
            raise ValueError(f"the quote {token} is not closed. Close it")
        found = f"at '{token[:40]}'" if token else "at its end"
        raise ValueError(f"{found}, write {'== to compare' if token == '=' else wanted}")


def _node(kind: str, *operands: Expression) -> Expression:
    node = Expression(kind, operands)
    _check_depth(node.depth)
    # A chain of comparisons holds its middle twice, so nested chains double at each level.
    if node.size > 2 * MAX_LENGTH:
        raise ValueError("it nests too many chains of comparisons. Join them with and")
    return node


def _negated_if(is_negated: object, expression: Expression) -> Expression:
    return _node("not", expression) if is_negated else expression


def _check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise ValueError(f"it nests over {MAX_DEPTH} deep, the limit. Simplify it")
