"""Campaign files: YAML whose lists are axes."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.interpolation import interpolate
from sweep.config.values import parse_values
from sweep.core.errors import InputError
from sweep.core.keys import is_path, is_text
from sweep.core.trial import Scalar
from sweep.tables.text import decode, read_bytes

_MAX_BYTES, _MAX_NESTING, _MAX_NODES = 2**20, 12, 200_000
# Hydra keeps a sweep's axes here.
_HYDRA_AXES = "hydra.sweeper.params."


def read_campaign(path: str | Path, quick: bool = False) -> list[Grid]:
    """The grids that a file unites. With `quick`, its `quick:` sections apply."""
    return _CampaignFile(Path(path), quick).grids()


class _CampaignFile:
    """Works on YAML's nodes, which keep their line, and leave `no` and `010` as typed."""

    def __init__(self, path: Path, quick: bool) -> None:
        self.path, self.quick = path, quick
        self.text = decode(read_bytes(path, _MAX_BYTES), path)
        self.visited = 0
        self.folders: tuple[str, ...] = (str(path.parent),)

    def grids(self) -> list[Grid]:
        document = self._parse()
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

    def _parse(self) -> Node:
        try:
            depth = 0
            for event in yaml.parse(self.text.text, yaml.BaseLoader):
                depth += isinstance(event, yaml.CollectionStartEvent)
                depth -= isinstance(event, yaml.CollectionEndEvent)
                if depth > _MAX_NESTING:
                    raise InputError(f"{self.path} nests over {_MAX_NESTING} deep. Flatten it.")
            documents = yaml.compose_all(self.text.text, yaml.BaseLoader)
            found: list[Node] = [document for document in documents if document.value]
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            raise InputError(
                f"{self.path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML: "
                f"{getattr(error, 'problem', error)}. Check the indentation (spaces, not tabs), "
                "colons and quotes."
            ) from None
        if len(found) != 1:
            raise InputError(f"{self.path} must hold one set of settings, such as 'replicates: 3'.")
        return found[0]

    def _module_folders(self, node: Node) -> tuple[str, ...]:
        """Further folders in which the modules that this file names are looked for."""
        return tuple(str(each.value) for each in self._values("module_path", node) if each.value)

    def _grid(self, node: Node, nested: bool = True) -> Grid:
        grid, extras = Grid(), Grid()
        for key, value in self._entries(node):
            if key == "quick":
                extras = self._grid(value) if self.quick else Grid()
            elif key == "paired":
                for pairing in value.value if isinstance(value, SequenceNode) else [value]:
                    grid = self._add(grid, pairing, dict(self._settings("", pairing)))
            elif key == "defaults" and isinstance(value, SequenceNode):
                grid = self._defaults(value) | grid
            elif key not in ("grids", "module_path") or nested:
                for name, values in self._settings(key, value):
                    grid = self._add(grid, value, {name: values})
        return grid | extras

    def _add(self, grid: Grid, node: Node, columns: dict[str, list[GivenValue]]) -> Grid:
        if len({len(values) for values in columns.values()}) != 1:
            self._fail(node, "paired keys need lists of one length")
        if repeated := set(columns).intersection(grid.given_keys()):
            self._fail(node, f"{min(repeated)} is set twice. Keep one")
        return Grid((*grid.axes, axis(columns)))

    def _defaults(self, node: SequenceNode) -> Grid:
        """Hydra's way of choosing options: `- override /demand: poisson`."""
        grid = Grid()
        for item in node.value:
            if item.value == "_self_":
                continue
            for key, value in self._entries(item):
                group = key.removeprefix("override ").lstrip("/")
                grid |= Grid((axis({group: self._values(group, value)}),))
        return grid

    def _settings(self, key: str, node: Node) -> Iterator[tuple[str, list[GivenValue]]]:
        if key.count(".") > _MAX_NESTING:
            self._fail(node, f"keys nest over {_MAX_NESTING} deep. Flatten them")
        if isinstance(node, MappingNode) or not key:
            for name, value in self._entries(node):
                yield from self._settings(f"{key}.{name}" if key else name, value)
        elif key != "hydra.mode":
            key = key.removeprefix(_HYDRA_AXES).lstrip("+")
            yield key, self._values(key, node)

    def _values(self, key: str, node: Node) -> list[GivenValue]:
        items = node.value if isinstance(node, SequenceNode) else [node]
        if not items or not all(isinstance(item, ScalarNode) for item in items):
            self._fail(node, f"{key} takes a value, or a list of values")
        return [
            GivenValue(value, self._origin(item), self.folders)
            for item in items
            for value in self._scalar(key, item)
        ]

    def _scalar(self, key: str, node: Node) -> list[Scalar]:
        self._count(node)
        text = node.value.strip()
        if self.text.is_doubtful(text):
            self._fail(node, f"the letters of '{text}' depend on the code page. Save it as UTF-8")
        if not text:
            self._fail(node, f"{key} has no value. Give one, or null")
        if not getattr(node, "style", None) and text in ("null", "Null", "NULL", "~"):
            return [None]
        try:
            if not is_text(key):
                return parse_values(key, text)
            expanded = interpolate(key, text, self.path.parent)
        except ValueError as error:
            self._fail(node, f"{key}: {error}")
        if expanded == "null" != text:
            return [None]
        return [self._located(expanded) if is_path(key) else expanded]

    def _located(self, path: str) -> str:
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

    def _count(self, node: Node) -> None:
        # Aliases can make a small file stand for a vast one.
        self.visited += 1
        if self.visited > _MAX_NODES:
            self._fail(node, f"over {_MAX_NODES:,} entries, the limit. Use range() for long axes")

    def _origin(self, node: Node) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}: "

    def _fail(self, node: Node, message: str) -> NoReturn:
        raise InputError(f"{self._origin(node)}{message}.")
