"""Campaign files: YAML whose lists are axes."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from sweep.config.documents import MAX_NESTING, MAX_NODES, DictReader, read_yaml
from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.groups import groups, is_open, is_option, yaml_file
from sweep.config.labels import LABELS
from sweep.config.rule_text import is_rule, read_rule
from sweep.config.values import (
    as_list,
    is_expression,
    is_listed,
    is_verbatim,
    parse_rounded,
    read_text,
    split_at_commas,
)
from sweep.core.keys import is_path, with_addition_marked
from sweep.core.trial import Scalar
from sweep.core.values import ListValue, Unresolved
from sweep.support.addresses import is_address
from sweep.support.errors import InputError
from sweep.tables.text import Decoded, decode, read_bytes
from sweep.usercode.in_memory import ObjectNames

_MAX_BYTES = 2**20
# Hydra keeps a sweep's axes here.
_HYDRA_AXES = "hydra.sweeper.params."
# A list of settings. Each is read as keys under its place in the list.
_STARTS = "tune.start"


def read_campaign(path: str | Path, quick: bool = False) -> list[Grid]:
    """The grids that a file unites. With `quick`, its `quick:` sections apply."""
    return _CampaignFile(Path(path), quick).read()


def read_dict(settings: Mapping[str, Any], names: ObjectNames) -> list[Grid]:
    """The same, for a dict that is laid out like a file."""
    return _CampaignFile(None, quick=False).grids(DictReader(names).node(settings))


class _CampaignFile:
    def __init__(self, path: Path | None, quick: bool, includers: tuple[Path, ...] = ()) -> None:
        self.text, self.quick, self.includers = Decoded(""), quick, includers
        self.path, self.is_file = path or Path("the dict"), path is not None
        self.visited = 0
        self.folders: tuple[str, ...] = (str(self.path.parent),)

    def read(self) -> list[Grid]:
        self.text = decode(read_bytes(self.path, _MAX_BYTES), self.path)
        return self.grids(read_yaml(self.text.text, self.path))

    def grids(self, document: Node) -> list[Grid]:
        entries = dict(self._entries(document))
        if "module_path" in entries:
            self.folders += self._module_folders(entries["module_path"])
        base = self._grid(document, nested=False)
        united = entries.get("grids")
        if united is None:
            return [base]
        if not isinstance(united, SequenceNode) or not united.value:
            self._fail(united, "grids must be a list, with settings in each item")
        return [base | self._grid(item) for item in united.value]

    def _module_folders(self, node: Node) -> tuple[str, ...]:
        """Further folders in which the modules that this file names are looked for."""
        return tuple(str(each.value) for each in self._values("module_path", node) if each.value)

    def _grid(self, node: Node, nested: bool = True) -> Grid:
        grid, extras, swept = Grid(), Grid(), Grid()
        below, above = Grid(), Grid()
        for key, value in self._entries(node):
            if key == "quick":
                extras = self._grid(value) if self.quick else Grid()
            elif key == "paired":
                for pairing in value.value if isinstance(value, SequenceNode) else [value]:
                    grid = self._add(grid, pairing, dict(self._settings("", pairing)))
            elif key == "labels":
                for name, label in self._entries(value):
                    grid = self._add(grid, label, {LABELS + name: [self._label(label)]})
            elif key == "defaults" and isinstance(value, SequenceNode):
                below, above = self._defaults(value)
            elif key not in ("grids", "module_path") or nested:
                for name, values in self._settings(key, value):
                    if name.startswith(_HYDRA_AXES):
                        swept = self._add(swept, value, {_own_key(name): values})
                    else:
                        grid = self._add(grid, value, {_own_key(name): values})
        return below | grid | above | swept | extras

    def _add(self, grid: Grid, node: Node, columns: dict[str, list[GivenValue]]) -> Grid:
        if len({len(values) for values in columns.values()}) != 1:
            self._fail(node, "paired keys need lists of one length")
        if repeated := set(columns).intersection(grid.given_keys()):
            self._fail(node, f"{min(repeated)} is set twice. Keep one")
        return Grid((*grid.axes, axis(columns)))

    def _label(self, node: Node) -> GivenValue:
        if not isinstance(node, ScalarNode) or not node.value.strip():
            self._fail(node, "a label is one text. Write what it names on one line, with dots")
        self._check_letters(node)
        return GivenValue(node.value.strip(), self._origin(node))

    def _defaults(self, node: SequenceNode) -> tuple[Grid, Grid]:
        """Hydra's list of options and files: what stands before `_self_`, and what after it."""
        grids = [Grid()]
        for item in node.value:
            if item.value == "_self_":
                grids.append(Grid())
            elif isinstance(item, ScalarNode):
                grids[-1] |= self._included(item)
            else:
                for key, value in self._entries(item):
                    grids[-1] |= self._option(key, value)
        return grids[0], grids[-1] if len(grids) > 1 else Grid()

    def _option(self, key: str, node: Node) -> Grid:
        """Such as `- override /demand: poisson`."""
        *keywords, group = key.split()
        group = group.lstrip("/")
        options = self._values(group, node)
        if "optional" in keywords:
            options = [each for each in options if is_option(group, each)]
        options = [each for each in options if each.value is not None]
        return Grid((axis({group: options}),)) if options else Grid()

    def _included(self, node: Node) -> Grid:
        """Such as `- base`, for base.yaml. In an option's file, it may name a packaged option."""
        is_optional, name = node.value.startswith("optional "), node.value.removeprefix("optional ")
        group = self.path.parent.name
        if not (path := yaml_file(self.path.parent, name)) or path == self.path:
            if name in groups().get(group, ()):
                return Grid((axis({"_target_": [GivenValue(name)]}),))
            if is_optional:
                return Grid()
            self._fail(node, f"there is no {name}.yaml beside it. Correct the name")
        includers = (*self.includers, self.path.resolve())
        if path.resolve() in includers or len(includers) > MAX_NESTING:
            self._fail(node, f"{name} includes itself, or files nest over {MAX_NESTING} deep")
        included = _CampaignFile(path, self.quick, includers)
        included.visited = self.visited
        grid, *others = included.read()
        self.visited = included.visited
        if others:
            self._fail(node, f"{name} has several grids, so it cannot be included. Run it alone")
        return grid

    def _settings(self, key: str, node: Node) -> Iterator[tuple[str, list[GivenValue]]]:
        if key.count(".") > MAX_NESTING:
            self._fail(node, f"keys nest over {MAX_NESTING} deep. Flatten them")
        if key == _STARTS and isinstance(node, SequenceNode):
            for place, item in enumerate(node.value, 1):
                yield from self._settings(f"{key}.{place}", item)
        elif isinstance(node, MappingNode) or not key:
            for name, value in self._entries(node):
                yield from self._settings(f"{key}.{name}" if key else name, value)
        elif key != "hydra.mode":
            values = self._values(_own_key(key), node, is_swept=key.startswith(_HYDRA_AXES))
            yield key, values

    def _values(self, key: str, node: Node, is_swept: bool = False) -> list[GivenValue]:
        if is_rule(key):
            return [self._rule(key, node)]
        is_sequence = isinstance(node, SequenceNode)
        items = node.value if is_sequence else [node]
        if not items or any(isinstance(item, MappingNode) for item in items):
            self._fail(node, f"{key} takes a value, or a list of values")
        values = []
        for item in items:
            given = GivenValue(None, self._origin(item), self.folders, is_sequence)
            if not is_swept and _is_quoted_text(key, item, is_sequence):
                values.append(given._replace(value=self._text(key, item), is_quoted=True))
            else:
                given = given._replace(is_listed=is_sequence or is_listed(key, item.value))
                values += [given._replace(value=each) for each in self._item(key, item, is_swept)]
        self._count(node, len(values))
        return values

    def _rule(self, key: str, node: Node) -> GivenValue:
        parts = []
        for item in node.value if isinstance(node, SequenceNode) else [node]:
            if not isinstance(item, ScalarNode):
                self._fail(item, f"{key} takes expressions. Put each in quotes")
            if self.is_file and self.text.text.startswith("!", item.start_mark.index):
                self._fail(item, "YAML takes a leading ! for a tag. Put the expression in quotes")
            self._check_letters(item)
            parts.append(GivenValue(item.value.strip(), self._origin(item)))
        self._count(node, len(parts))
        return read_rule(key, parts, self._origin(node))

    def _item(self, key: str, node: Node, is_swept: bool) -> list[Scalar]:
        if isinstance(node, SequenceNode):
            inner = (each.value for each in self._values(key, node)) if node.value else ()
            try:
                return [as_list([v.items() if isinstance(v, ListValue) else v for v in inner])]
            except ValueError as error:
                self._fail(node, f"{key}: {error}")
        if is_swept and is_path(key) and not (self.path.parent / node.value).exists():
            # There, as on the command line, commas separate values.
            parts = (ScalarNode("", part, node.start_mark) for part in split_at_commas(node.value))
            return [value for part in parts for value in self._scalar(key, part)]
        return self._scalar(key, node)

    def _scalar(self, key: str, node: Node) -> list[Scalar]:
        text = node.value.strip()
        if not text:
            self._fail(node, f"{key} has no value. Give one, or null")
        if not getattr(node, "style", None) and text in ("null", "Null", "NULL", "~"):
            return [None]
        if is_verbatim(key):
            expanded = self._text(key, node)
            if expanded == "null" != text:
                return [None]
            is_located = is_path(key) and not isinstance(expanded, Unresolved)
            return [self._located(expanded) if is_located else expanded]
        self._check_letters(node)
        try:
            return parse_rounded(key, text)
        except ValueError as error:
            self._fail(node, f"{key}: {error}")

    def _text(self, key: str, node: Node) -> str:
        self._check_letters(node)
        is_padding_meant = getattr(node, "style", None) in ("'", '"') or not is_verbatim(key)
        text = node.value if is_padding_meant else node.value.strip()
        try:
            return read_text(key, text, self.path.parent)
        except ValueError as error:
            self._fail(node, f"{key}: {error}")

    def _check_letters(self, node: Node) -> None:
        if self.text.is_doubtful(text := node.value.strip()):
            self._fail(node, f"the letters of '{text}' depend on the code page. Save it as UTF-8")

    def _located(self, path: str) -> str:
        if is_address(path):
            return path
        return os.path.normpath(self.path.parent / os.path.expanduser(path))  # noqa: PTH111

    def _entries(self, node: Node) -> Iterator[tuple[str, Node]]:
        if not isinstance(node, MappingNode):
            self._fail(node, "expected 'key: value' lines, with a space after the colon")
        seen = set()
        for key, value in node.value:
            self._count(key)
            if not isinstance(key, ScalarNode):
                self._fail(key, "a key must be a plain name")
            if key.value in seen:
                self._fail(key, f"{key.value} is set twice. Keep one, or write dotted keys")
            seen.add(key.value)
            yield key.value, value

    def _count(self, node: Node, entries: int = 1) -> None:
        # Ranges and included files can make a small file stand for a vast one.
        self.visited += entries
        if self.visited > MAX_NODES:
            self._fail(node, f"over {MAX_NODES:,} entries, the limit. Shorten an axis")

    def _origin(self, node: Node) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}: " if self.is_file else ""

    def _fail(self, node: Node, message: str) -> NoReturn:
        raise InputError(f"{self._origin(node)}{message}.")


def _is_quoted_text(key: str, node: Node, is_item: bool) -> bool:
    may_be_text = is_open(key) or key.startswith(f"{_STARTS}.")
    if not getattr(node, "style", None) or not may_be_text or is_verbatim(key):
        return False
    # Python cannot write interval(0,1) without quotes.
    return (is_item and "${" not in node.value) or not is_expression(node.value)


def _own_key(key: str) -> str:
    return with_addition_marked(key.removeprefix(_HYDRA_AXES)).lstrip("+")
