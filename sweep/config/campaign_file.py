"""Campaign files: YAML whose lists are axes."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from sweep.config.grid import GivenValue, Grid, axis
from sweep.config.groups import groups, is_option, yaml_file
from sweep.config.interpolation import interpolate, split_at_commas
from sweep.config.python_values import as_plain_values
from sweep.config.values import is_listed, parse_values
from sweep.core.keys import is_path, is_text
from sweep.core.trial import Scalar
from sweep.core.values import ListValue
from sweep.support.errors import InputError
from sweep.tables.text import Decoded, decode, read_bytes
from sweep.usercode.in_memory import ObjectNames

_MAX_BYTES, _MAX_NESTING, _MAX_NODES = 2**20, 12, 200_000
# Hydra keeps a sweep's axes here.
_HYDRA_AXES = "hydra.sweeper.params."


def read_campaign(path: str | Path, quick: bool = False) -> list[Grid]:
    """The grids that a file unites. With `quick`, its `quick:` sections apply."""
    return _CampaignFile(_text_of(Path(path)), Path(path), quick).grids()


def read_dict(settings: Mapping[str, Any], names: ObjectNames) -> list[Grid]:
    """The same, for a dict that is laid out like a file."""
    text = yaml.safe_dump(as_plain_values(settings, names), sort_keys=False, allow_unicode=True)
    return _CampaignFile(Decoded(text), None, quick=False).grids() if settings else [Grid()]


def _text_of(path: Path) -> Decoded:
    return decode(read_bytes(path, _MAX_BYTES), path)


class _CampaignFile:
    """Works on YAML's nodes, which keep their line, and leave `no` and `010` as typed."""

    def __init__(
        self, text: Decoded, path: Path | None, quick: bool, includers: tuple[Path, ...] = ()
    ) -> None:
        self.text, self.quick, self.includers = text, quick, includers
        self.path, self.is_file = path or Path("the dict"), path is not None
        self.visited = 0
        self.folders: tuple[str, ...] = (str(self.path.parent),)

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
        grid, extras, swept = Grid(), Grid(), Grid()
        below, above = Grid(), Grid()
        for key, value in self._entries(node):
            if key == "quick":
                extras = self._grid(value) if self.quick else Grid()
            elif key == "paired":
                for pairing in value.value if isinstance(value, SequenceNode) else [value]:
                    grid = self._add(grid, pairing, dict(self._settings("", pairing)))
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
        if path.resolve() in includers or len(includers) > _MAX_NESTING:
            self._fail(node, f"{name} includes itself, or files nest over {_MAX_NESTING} deep")
        included = _CampaignFile(_text_of(path), path, self.quick, includers)
        included.visited = self.visited
        grid, *others = included.grids()
        self.visited = included.visited
        if others:
            self._fail(node, f"{name} has several grids, so it cannot be included. Run it alone")
        return grid

    def _settings(self, key: str, node: Node) -> Iterator[tuple[str, list[GivenValue]]]:
        if key.count(".") > _MAX_NESTING:
            self._fail(node, f"keys nest over {_MAX_NESTING} deep. Flatten them")
        if isinstance(node, MappingNode) or not key:
            for name, value in self._entries(node):
                yield from self._settings(f"{key}.{name}" if key else name, value)
        elif key != "hydra.mode":
            values = self._values(_own_key(key), node, is_swept=key.startswith(_HYDRA_AXES))
            yield key, values

    def _values(self, key: str, node: Node, is_swept: bool = False) -> list[GivenValue]:
        is_sequence = isinstance(node, SequenceNode)
        items = node.value if is_sequence else [node]
        if not items or any(isinstance(item, MappingNode) for item in items):
            self._fail(node, f"{key} takes a value, or a list of values")
        listed = is_sequence or is_listed(key, node.value)
        return [
            GivenValue(value, self._origin(item), self.folders, listed)
            for item in items
            for value in self._item(key, item, is_swept)
        ]

    def _item(self, key: str, node: Node, is_swept: bool) -> list[Scalar]:
        if isinstance(node, SequenceNode):
            inner = (each.value for each in self._values(key, node))
            return [ListValue.of([v.items() if isinstance(v, ListValue) else v for v in inner])]
        if is_swept and is_path(key) and not (self.path.parent / node.value).exists():
            # There, as on the command line, commas separate values.
            parts = (ScalarNode("", part, node.start_mark) for part in split_at_commas(node.value))
            return [value for part in parts for value in self._scalar(key, part)]
        return self._scalar(key, node)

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
        return f"{self.path}, line {node.start_mark.line + 1}: " if self.is_file else ""

    def _fail(self, node: Node, message: str) -> NoReturn:
        raise InputError(f"{self._origin(node)}{message}.")


def _own_key(key: str) -> str:
    return key.removeprefix(_HYDRA_AXES).lstrip("+")
