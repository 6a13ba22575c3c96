"""A campaign's document: from YAML or a dict to YAML's nodes, and from settings back to YAML.

Nodes keep their line and their quotes, and leave `no` and `010` as typed.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from sweep.config.groups import is_open
from sweep.config.values import escaped, is_expression
from sweep.core.trial import show
from sweep.core.values import Interval, ListValue, Shown, Unresolved
from sweep.support.errors import InputError
from sweep.usercode.in_memory import ObjectNames

MAX_NESTING, MAX_NODES = 12, 200_000
_TAG = "tag:yaml.org,2002:"
_WORD = re.compile(r"(?!(true|false|null|inf|nan)\Z)[a-z_./][a-z_/][\w./+-]*|[a-z]", re.IGNORECASE)


def read_yaml(text: str, path: Path) -> Node:
    try:
        _check_size(text, path)
        found: list[Node] = [each for each in yaml.compose_all(text, yaml.BaseLoader) if each.value]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML: "
            f"{getattr(error, 'problem', error)}. Check the indentation (spaces, not tabs), "
            "colons and quotes."
        ) from None
    if len(found) != 1:
        raise InputError(f"{path} must hold one set of settings, such as 'replicates: 3'.")
    return found[0]


def _check_size(text: str, path: Path) -> None:
    """Aliases can make a small file stand for a vast one, so each counts as all that it names."""
    # The entries and the depth of each anchor, and of each collection that is still open.
    anchors: dict[str | None, tuple[int, int]] = {}
    opened: list[tuple[str | None, int, int]] = [(None, 0, 0)]
    for event in yaml.parse(text, yaml.BaseLoader):
        size = depth = 0
        if isinstance(event, yaml.CollectionStartEvent):
            # An alias within its own anchor has no end.
            anchors[event.anchor] = 1, MAX_NESTING
            opened.append((event.anchor, 1, 0))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, size, depth = opened.pop()
            size, depth = anchors[anchor] = size, depth + 1
        elif isinstance(event, yaml.ScalarEvent):
            size, depth = anchors[event.anchor] = 1 + len(event.value) // 100, 0
        elif isinstance(event, yaml.AliasEvent):
            size, depth = anchors.get(event.anchor, (0, 0))
        anchor, total, deepest = opened[-1]
        opened[-1] = anchor, total + size, max(deepest, depth)
        if len(opened) - 1 + depth > MAX_NESTING:
            raise InputError(f"{path} nests over {MAX_NESTING} deep. Flatten it.")
        if total + size > MAX_NODES:
            raise InputError(
                f"{path} stands for over {MAX_NODES:,} entries, the limit. Use fewer aliases, "
                "and range() for long axes."
            )


class DictReader:
    """Text counts as quoted, and a function or a class becomes its `module.name`."""

    def __init__(self, names: ObjectNames) -> None:
        self._names, self._count = names, 0

    def node(self, value: Any, key: str = "", depth: int = 0) -> Node:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        self._count += len(value[: MAX_NODES + 1]) if isinstance(value, list | tuple | range) else 0
        self._count += len(value) if isinstance(value, Mapping) else 0
        if self._count > MAX_NODES:
            raise InputError(f"{key} has over {MAX_NODES:,} values, the limit. Give fewer.")
        if depth > MAX_NESTING:
            raise InputError(f"the dict nests over {MAX_NESTING} deep. Flatten it.")
        if isinstance(value, Mapping):
            entries = [
                (_plain(str(name)), self.node(inner, f"{key}.{name}".lstrip("."), depth + 1))
                for name, inner in value.items()
            ]
            return MappingNode(_TAG + "map", entries)
        if isinstance(value, list | tuple | range):
            return SequenceNode(_TAG + "seq", [self.node(each, key, depth + 1) for each in value])
        try:
            return self._scalar(value, key)
        except ValueError as error:
            raise InputError(f"{key}: {error}.") from None

    def _scalar(self, value: Any, key: str) -> Node:
        if value is None or isinstance(value, bool | int | float):
            return _plain(repr(value) if isinstance(value, float) else show(value))
        if isinstance(value, str | os.PathLike):
            return ScalarNode(_TAG + "str", os.fsdecode(value), style='"')
        if callable(value):
            return _plain(self._names.reference(value))
        raise InputError(
            f"{key} cannot be a {type(value).__name__}. Give a number, text, a list of those, a "
            "function or a class. Give a class's fields as keys of their own."
        )


def _plain(text: str) -> Node:
    return ScalarNode(_TAG + "str", text)


def to_yaml(config: Mapping[str, Any]) -> str:
    """A campaign file that gives these settings again. A list is an axis."""
    return yaml.dump(_written(config), Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def _written(config: Mapping[str, Any]) -> dict[str, Any]:
    written = {}
    for key, value in config.items():
        # A default that cannot be written is left to be the default again.
        kept = [
            each.given if isinstance(each, Shown) else each
            for each in (value if isinstance(value, list) else [value])
            if not isinstance(each, Shown) or each.given is not None
        ]
        # Within a list, neither a list nor a text such as "range(3)" is taken for an axis.
        is_axis = isinstance(value, list) or any(
            isinstance(each, ListValue)
            or (is_open(key) and is_expression(str(each)) and not isinstance(each, Interval))
            for each in kept
        )
        if kept:
            written[key] = _item(kept if is_axis else kept[0])
    return written


def _item(value: Any) -> Any:
    if isinstance(value, Mapping):
        return _written(value)
    if isinstance(value, list | ListValue):
        return list(map(_item, value.items() if isinstance(value, ListValue) else value))
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if isinstance(value, Unresolved):
        return _Quoted(value)
    if isinstance(value, str):
        return str(value) if _WORD.fullmatch(value) else _Quoted(escaped(value))
    return value


class _Quoted(str):
    pass


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(_Quoted, lambda out, text: out.represent_scalar(_TAG + "str", text, '"'))
