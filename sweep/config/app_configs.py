"""A Hydra app's config. Hydra composes it once for each choice of groups.

That is exact, since Hydra too sets values only after it has chosen among the groups.
"""

import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import cloudpickle

from engine.core.spelling import suggest
from sweep.support.errors import InputError
from sweep.tasks.app import as_override
from sweep.usercode import modules
from sweep.usercode.script import entered, read_script
from sweep.usercode.sources import Source, own_modules

# By the path of its script, the latest reading of each app.
OPENED: dict[str, "AppConfigs"] = {}


class Composed(NamedTuple):
    pickled: bytes
    # By dotted key, with interpolations as they are written. Inner nodes are there too.
    values: dict[str, Any]
    # The option of each group in its defaults list.
    choices: dict[str, Any]


class AppConfigs:
    """Raises ValueError if the script cannot be started, or its defaults cannot be composed."""

    def __init__(self, path: Path) -> None:
        self.script = read_script(path)
        OPENED[str(path)] = self
        # The config files that Hydra has read for it.
        self.read: set[Path] = set()
        self._composed: dict[tuple[str, ...], Composed] = {}
        self._named: dict[frozenset[str], dict[str, Source]] = {}
        self.default = self._compose((), skip_missing=True)
        with entered(self.script) as started:
            loader = started.hydra.config_loader
            # Unlike the loader's own, this one knows the config's hydra.searchpath.
            _, self._files = loader._parse_overrides_and_create_caching_repo(
                started.config_name, []
            )
        self._groups: dict[str, str | None] = {}

    def group(self, key: str) -> str | None:
        """The group that a key names, if it does. Dots may stand for a nested group's slashes."""
        if key not in self._groups:
            name, at, package = key.lstrip("+").partition("@")
            with entered(self.script):
                found = filter(self._files.group_exists, (name, name.replace(".", "/")))
                self._groups[key] = next((each + at + package for each in found if each), None)
        return self._groups[key]

    def options(self, group: str) -> list[str]:
        with entered(self.script):
            return list(self._files.get_group_options(group.partition("@")[0]))

    def composed(self, chosen: Mapping[str, Any]) -> Composed:
        """Under an option of each of these groups. Raises ValueError."""
        words = tuple(self._word(group, option) for group, option in chosen.items())
        if words not in self._composed:
            for group, option in chosen.items():
                self._check_option(group, option)
            self._composed[words] = self._with_added(words)
        return self._composed[words]

    def elsewhere(self, key: str, choices: Mapping[str, Any]) -> Iterator[Any]:
        """The values that a key has under each option of the groups that it lies in."""
        for group in choices:
            package = group.rpartition("@")[2].replace("/", ".")
            for option in self.options(group) if key.startswith(f"{package}.") else ():
                with suppress(ValueError, KeyError):
                    yield self._compose_once(group, option).values[key]

    def named_modules(self, values: Mapping[str, Any]) -> dict[str, Source]:
        """The user's modules that values such as `_target_` name."""
        references = filter(modules.is_reference, values.values())
        tops = frozenset(reference.partition(".")[0] for reference in references)
        if tops not in self._named:
            with entered(self.script):
                self._named[tops] = own_modules(tops, sys.path)
            modules.install(self._named[tops])
        return self._named[tops]

    def sources(self) -> list[Source]:
        """The script, and the user's modules that it or its config has named."""
        groups = (self.script.imported, *self._named.values())
        return [self.script.source, *(source for each in groups for source in each.values())]

    def _noting_files(self) -> AbstractContextManager[Any]:
        from hydra._internal.core_plugins.file_config_source import FileConfigSource

        original = FileConfigSource.load_config

        def load(source: Any, config_path: str) -> Any:
            loaded = original(source, config_path)
            self.read.add(Path(source.path, source._normalize_file_name(config_path)))
            return loaded

        return mock.patch.object(FileConfigSource, "load_config", load)

    def _compose_once(self, group: str, option: str) -> Composed:
        if (key := (group, option, "alone")) not in self._composed:
            self._composed[key] = self._compose((self._word(group, option),), skip_missing=True)
        return self._composed[key]

    def _word(self, group: str, option: Any) -> str:
        if option is None:
            return f"~{group}"
        names = list(map(str, option)) if isinstance(option, list) else str(option)
        return f"{group}={as_override(names)}"

    def _check_option(self, group: str, option: Any) -> None:
        known = self.options(group)
        for name in map(str, option if isinstance(option, list) else [option]):
            folder, _, _ = name.rpartition("/")
            is_nested = folder and name.rpartition("/")[2] in self.options(f"{group}/{folder}")
            if option is not None and name not in known and not is_nested:
                raise InputError(f"app.{group}={name}: no such option. {suggest(name, known)}")

    def _with_added(self, words: tuple[str, ...]) -> Composed:
        """A group that the defaults list lacks is added to it, as by `+group=option`."""
        try:
            return self._compose(words)
        except ValueError as error:
            for word in words:
                if f"use +{word.partition('=')[0]}=" in str(error):
                    return self._with_added(tuple(f"+{w}" if w == word else w for w in words))
            raise

    def _compose(self, words: tuple[str, ...], skip_missing: bool = False) -> Composed:
        from hydra.types import RunMode

        mode = RunMode.MULTIRUN if skip_missing else RunMode.RUN
        with entered(self.script) as started, self._noting_files():
            try:
                config = started.hydra.compose_config(started.config_name, list(words), mode)
            except Exception as error:
                raise ValueError(f"Hydra cannot compose its config. {cause_of(error)}") from None
            try:
                pickled = pickle.dumps(config)
            except (pickle.PicklingError, AttributeError):  # A schema that a function defines.
                pickled = cloudpickle.dumps(config)
            return Composed(pickled, flattened(config), flattened(config.hydra.runtime.choices))


def cause_of(error: BaseException) -> str:
    """On one line, and without Hydra's search path."""
    text = str(error) or str(error.__cause__)
    return " ".join(text.partition("Config search path:")[0].partition("    full_key")[0].split())


def flattened(config: Any) -> dict[str, Any]:
    from omegaconf import OmegaConf

    return dict(_entries(OmegaConf.to_container(config, enum_to_str=True), ""))


def _entries(node: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield f"{prefix}{name}", value
        if isinstance(value, dict | list):
            yield from _entries(value, f"{prefix}{name}.")
