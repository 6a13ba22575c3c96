"""A Hydra app's own keys and groups, as keys of the config."""

import os
import pickle
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field, PrivateAttr, create_model

from engine.core.spelling import nearest, suggest
from sweep.config.app_configs import AppConfigs, Composed, cause_of, flattened
from sweep.config.grid import GivenValue
from sweep.config.groups import ConfigSection
from sweep.config.parameters import Parameters, field_name, parameter_name
from sweep.core.keys import is_path
from sweep.core.trial import show
from sweep.support.errors import InputError
from sweep.support.files import digest
from sweep.tasks.app import AppTask, set_value
from sweep.usercode.script import entered

# A script's path is part of its ids, so beside a stored copy, a file with this suffix has the path.
KNOWN_AS = ".known_as"
# The part of the config that `app.digest` is a version of. See analysis/superseded.py.
_PART = "part.digest"
# Of Hydra's own settings, those that can change a result.
_DECISIVE = ("hydra.job.chdir", "hydra.job.env_set", "hydra.job.name", "hydra.callbacks")
_REPLACED = re.compile(r"\+?hydra[./](run|sweep|sweeper|launcher|mode|searchpath)\b")
_VARIABLE = re.compile(r"""\$\{\s*oc\.env\s*:\s*['"]?(\w+)""")
_SEED_NOTE = "Each replicate sets the app's seed to one of its own. To fix it, give app.seed."


class AppParameters(Parameters):
    """The keys that the request sets. All the rest of the config counts as its contents."""

    prefix: ClassVar[str] = "app."
    configs: ClassVar[AppConfigs]

    _task: AppTask = PrivateAttr()
    _contents: bytes = PrivateAttr()
    _unused: list[str] = PrivateAttr()

    def __init__(self, /, **fields: Any) -> None:
        super().__init__(**fields)
        given = {parameter_name(field): fields[field] for field in sorted(fields)}
        chosen = {group: given[key] for key in given if (group := self.configs.group(key))}
        try:
            composed = self.configs.composed(chosen)
        except ValueError as error:
            raise InputError(f"app={self.configs.script.source.path}: {error}") from None
        values = {key: value for key, value in given.items() if not self.configs.group(key)}
        absent = {key for key in values if not self._applies(key, composed)}
        self._settle(composed, {k: v for k, v in values.items() if k not in absent}, chosen)
        # A key that is not set here shows its default, unless the chosen options have another.
        self._unused = [
            field
            for field, value in vars(self).items()
            if (key := parameter_name(field)) in absent
            or (key not in (*given, _PART) and value != _default(self.configs, composed, key))
        ]

    def task(self, option: str) -> AppTask:
        return self._task

    def unused(self) -> Collection[str]:
        return self._unused

    def contents(self) -> bytes:
        return self._contents

    def notes(self) -> Collection[str]:
        return [_SEED_NOTE] if self._task.takes_seed else []

    def _applies(self, key: str, composed: Composed) -> bool:
        """A key that only other options have makes no difference. One that none has is refused."""
        if key in composed.values or key.startswith("+"):
            return True
        if list(self.configs.elsewhere(key, composed.choices)):
            return False
        if key == "instance":
            raise InputError("instances fills the key instance. Add one to the app's config.")
        known = [*composed.values, *composed.choices]
        known = [each for each in known if each.startswith("hydra") == key.startswith("hydra")]
        advice = suggest(f"app.{nearest(key, known) or key}", [f"app.{each}" for each in known])
        raise InputError(
            f"no key 'app.{key}' in the app's config. {advice} To add it, write +app.{key}."
        )

    def _settle(self, composed: Composed, values: dict[str, Any], chosen: dict[str, Any]) -> None:
        script = self.configs.script
        with entered(script):
            config = _with_values(composed, values)
            deciding = {
                key: value
                for key, value in config.items()
                if not key.startswith("hydra.") or key.startswith(_DECISIVE)
            }
            del deciding["hydra"]
            variables = sorted(set(_VARIABLE.findall(" ".join(map(str, deciding.values())))))
            environment = {name: os.environ[name] for name in variables if name in os.environ}
        named = self.configs.named_modules(deciding)
        own = {key.lstrip("+") for key in values}
        seed = config.get("seed", "")
        takes_seed = "seed" not in own and (seed in (None, "???") or type(seed) is int)
        rest = _without(deciding, own | {"seed"} if takes_seed else own)
        code = {name: source.text for name, source in named.items()}
        self._contents = repr((rest, environment, code, takes_seed)).encode()
        self._task = AppTask(script, named, composed.pickled, values, environment, takes_seed)
        vars(self)[_PART] = digest(repr((chosen, sorted(own), sorted(named), sorted(environment))))


def app_section(given: GivenValue, keys: Collection[str]) -> ConfigSection:
    configs, asked = _opened(given, id(given))
    names = [key.removeprefix("app.") for key in keys if key.startswith("app.")]
    if replaced := next(filter(_REPLACED.match, names), None):
        raise ValueError(f"app.{replaced} has no effect, since sweep launches the jobs. Remove it")
    # A tuning's default leaves out the tuned keys, and must still show their values.
    asked.update(names)
    defaults = {name: _default(configs, configs.default, name) for name in sorted(asked)}
    defaults = {name: value for name, value in defaults.items() if _is_plain(value)}
    fields: dict[str, Any] = {k: (Any, v) for k, v in defaults.items() if not is_path(f"app.{k}")}
    # The app's default must not be the field's: editing it would change the ids of all values.
    fields |= {name: (Any, Field(default_factory=object)) for name in names}
    # Where the config has a list, a list in brackets is one value, and no axis.
    fields |= {
        name: (list[Any] | Any, Field(default_factory=object))
        for name, value in configs.default.values.items()
        if isinstance(value, list) and not (is_path(f"app.{name}") or name.startswith("hydra."))
    }
    fields = {field_name(name, AppParameters): field for name, field in fields.items()}
    fields[_PART] = str, ""
    parameters = create_model("Config", __base__=AppParameters, **fields)
    parameters.configs = configs
    parameters.outside_defaults = {f"app.{name}": value for name, value in defaults.items()}
    source, imported = configs.script
    code = digest(repr((source.text, {name: each.text for name, each in imported.items()})))
    return ConfigSection("app", _shown(Path(source.path)), parameters, {}, code)


@lru_cache(maxsize=8)
def _opened(given: GivenValue, identity: int) -> tuple[AppConfigs, set[str]]:
    """Each request reads the files once, and anew. The set gathers the keys that it gives."""
    name = Path(show(given.value)).expanduser()
    paths = (Path(folder, name) for folder in (*given.folders, "."))
    if not (path := next(filter(os.path.isfile, paths), None)):
        scripts = list(map(str, name.parent.glob("*.py")))
        raise ValueError(f"no such script. {suggest(str(name), scripts)}")
    try:
        return AppConfigs(path.resolve()), set()
    except OSError as error:
        raise ValueError(f"cannot read {error.filename}: {error.strerror}") from None


def _shown(path: Path) -> str:
    with suppress(OSError):
        return Path(f"{path}{KNOWN_AS}").read_text(encoding="utf-8")
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _default(configs: AppConfigs, composed: Composed, key: str) -> Any:
    group = configs.group(key)
    return composed.choices.get(group, ...) if group else composed.values.get(key, ...)


def _is_plain(value: Any) -> bool:
    if isinstance(value, str):
        return value != "???" and "${" not in value
    return value is None or isinstance(value, int | float)


def _with_values(composed: Composed, values: Mapping[str, Any]) -> dict[str, Any]:
    config = pickle.loads(composed.pickled)
    for key, value in values.items():
        try:
            if isinstance(composed.values.get(key), list) and not isinstance(value, list | None):
                raise ValueError("it takes a list. Write one as [[1,2]], or two as [1,2],[3,4]")
            set_value(config, key, value)
        except Exception as error:
            raise InputError(f"app.{key}={show(value)[:100]}: {cause_of(error)}.") from None
    return flattened(config)


def _without(config: Mapping[str, Any], keys: Collection[str]) -> list[tuple[str, Any]]:
    """The leaves that lie under none of these keys, and the kind of each inner node."""
    starts = tuple(f"{key}." for key in keys)
    return [
        (key, type(value).__name__ if isinstance(value, dict | list) else value)
        for key, value in config.items()
        if not f"{key}.".startswith(starts)
    ]
