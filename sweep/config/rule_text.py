"""`conditions.<key>` and `forbidden` as they are written: each is one value, and never an axis."""

import re
from collections.abc import Sequence

from sweep.config.expressions import TOKEN, parse
from sweep.config.grid import GivenValue, Grid

CONDITIONS, FORBIDDEN = "conditions.", "forbidden"
MAX_RULES = 1_000


class Alternatives(str):
    """Expressions of which any may hold. Each remembers its own line."""

    parts: tuple[GivenValue, ...]


def is_rule(key: str) -> bool:
    return key in (FORBIDDEN, "conditions") or key.startswith(CONDITIONS)


def parts_of(given: GivenValue) -> tuple[GivenValue, ...]:
    if isinstance(given.value, Alternatives):
        return given.value.parts
    return () if given.value is None else (given,)


def names_in(grid: Grid) -> set[str]:
    rules = (grid.values(key)[0] for key in grid.given_keys() if is_rule(key))
    return {name for rule in rules for p in parts_of(rule) for name in parse(str(p.value)).names}


def read_rule(key: str, parts: Sequence[GivenValue], origin: str = "") -> GivenValue:
    """Null stands for no rule."""
    whole = GivenValue(", ".join(str(part.value) for part in parts), origin)
    if whole.value in ("null", "~") or not parts:
        return GivenValue(None, origin)
    if key == "conditions":
        raise whole.error(key, "name the key that it is for, as in conditions.momentum")
    if key != FORBIDDEN and len(parts) > 1:
        raise whole.error(key, "a key has one condition. Join them with and, or with or")
    if len(parts) > MAX_RULES:
        raise whole.error(key, f"it has over {MAX_RULES:,} expressions, the limit. Use fewer")
    for part in parts:
        try:
            parse(str(part.value))
        except ValueError as error:
            raise part.error(key, str(error)) from None
    value = Alternatives(whole.value)
    value.parts = tuple(parts)
    return whole._replace(value=value)


def typed_rule(key: str, text: str) -> GivenValue:
    """On the command line, commas separate expressions, which may stand in quotes and brackets."""
    text = text.strip()
    text = text[1:-1] if text.startswith("[") and text.endswith("]") else text
    pieces, depth, start = [], 0, 0
    for token in TOKEN.finditer(text):
        depth += (token[0] in ("(", "[", "{")) - (token[0] in (")", "]", "}"))
        if token[0] == "," and not depth:
            pieces.append(text[start : token.start()].strip())
            start = token.end()
    pieces += [text[start:].strip()] if text else []
    bare = (each[1:-1] if re.fullmatch(r"""'[^']*'|"[^"]*\"""", each) else each for each in pieces)
    return read_rule(key, list(map(GivenValue, bare)))
