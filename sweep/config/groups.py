"""Hydra's groups: which options exist, and what a choice among them composes to."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import yaml

from engine.core.settings import Settings, Verbatim
from sweep.config.grid import GivenValue
from sweep.config.parameters import parameter_name
from sweep.core.keys import METHODS, OWN_CLASSES
from sweep.core.trial import show

_PACKAGE = Path(__file__).parent.parent
# Inside the package in a wheel, and beside it in a checkout.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
# No packaged option of theirs has a verbatim key, and their classes are slow to load.
_NEVER_VERBATIM = ("problem", *METHODS)


@dataclass(frozen=True, eq=False)
class ConfigSection:
    """One section of a config: its settings class, and the values that its option presets."""

    name: str
    option: str | None
    settings: type[Settings]
    presets: Mapping[str, Any]
    # For a user's own class, a digest of its code.
    code: str = ""

    @property
    def prefix(self) -> str:
        return getattr(self.settings, "prefix", f"{self.name}.")

    def key(self, field: str) -> str:
        return self.prefix + parameter_name(field)

    def keys(self) -> list[str]:
        fields = (name for name in self.settings.model_fields if name not in self.settings.sections)
        keys = list(map(self.key, fields))
        return [self.name, *keys] if self.option else keys


@cache
def groups() -> dict[str, list[str]]:
    """Each group's options."""
    folders = sorted(path for path in CONF.iterdir() if path.is_dir())
    return {path.name: sorted(file.stem for file in path.glob("*.yaml")) for path in folders}


def is_open(key: str) -> bool:
    """Whether it may be the user's own, so that what it takes is known only with its option."""
    section, _, field = key.partition(".")
    return bool(field) and section in (*OWN_CLASSES, *METHODS)


def packaged_option(group: str, option: str) -> dict[str, Any]:
    return dict(yaml.safe_load((CONF / group / f"{option}.yaml").read_text(encoding="utf-8")))


@cache
def verbatim_keys(group: str) -> dict[str, Verbatim]:
    """The keys that the classes of a group's options declare to be the user's own text."""
    options = () if group in _NEVER_VERBATIM else groups().get(group, ())
    targets = filter(None, (packaged_option(group, option).get("_target_") for option in options))
    return {
        f"{group}.{field}": mark
        for target in targets
        for field, info in resolve_name(target).model_fields.items()
        for mark in info.metadata
        if isinstance(mark, Verbatim)
    }


@cache
def compose(choices: tuple[tuple[str, str | None], ...]) -> dict[str, ConfigSection]:
    """The config's sections under these options. None stands for a user's own.

    A group that the problem lacks is passed over.
    """
    import hydra
    from omegaconf import OmegaConf

    problem = tuple(choice for choice in choices if choice[0] == "problem")
    if choices != problem:
        present = tuple(choice for choice in choices if choice[0] in {"problem", *compose(problem)})
        if present != choices:
            return compose(present)
    with _own_hydra():
        overrides = [f"{group}={option}" for group, option in choices if option]
        # The default problem would bring its own groups along.
        if ("problem", None) in choices:
            overrides.append("~problem")
        config = hydra.compose("config", overrides, return_hydra_config=True)
    sections = {}
    for section in (str(key) for key in config if key != "hydra"):
        presets: Any = OmegaConf.to_container(config[section])
        settings = resolve_name(presets.pop("_target_"))
        sections[section] = ConfigSection(
            section, config.hydra.runtime.choices.get(section), settings, presets
        )
    return sections


@contextmanager
def _own_hydra() -> Iterator[None]:
    """Hydra is global, and the caller may be a Hydra application itself."""
    from hydra import initialize_config_dir
    from hydra.core.global_hydra import GlobalHydra

    theirs = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(CONF.resolve()), version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = theirs


def yaml_file(folder: str | Path, name: str) -> Path | None:
    paths = (Path(folder, name + suffix) for suffix in (".yaml", ".yml", ""))
    # Unlike Path.is_file, this takes a name that is too long for one that is absent.
    return next(filter(os.path.isfile, (p for p in paths if p.suffix in (".yaml", ".yml"))), None)


def option_file(group: str, given: GivenValue, folders: tuple[str, ...] = ()) -> Path | None:
    """None for a packaged option, which a user's file never replaces."""
    name = show(given.value)
    if name in groups().get(group, ()):
        return None
    found = (yaml_file(Path(each, group), name) for each in (*given.folders, *folders, ".", "conf"))
    return next(filter(None, found), None)


def is_option(group: str, given: GivenValue) -> bool:
    return show(given.value) in groups().get(group, ()) or option_file(group, given) is not None
