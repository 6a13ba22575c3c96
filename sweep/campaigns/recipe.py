"""Gathers what a command's trials stand on, and keeps it in the campaign's folder."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from sweep.config.app import KNOWN_AS
from sweep.config.app_configs import OPENED
from sweep.config.documents import to_yaml
from sweep.config.grid import GivenValue, Grid
from sweep.config.instances import instance_key, with_instances
from sweep.config.printing import Config, as_campaign
from sweep.core.keys import is_path
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell, show
from sweep.core.values import Interval, Unresolved
from sweep.store.campaign import Store
from sweep.store.recipes import Recipe, RecipeFile, Recipes
from sweep.support.errors import StocksweepError
from sweep.support.files import digest
from sweep.support.log import log
from sweep.support.version import installed_versions
from sweep.support.wording import listing
from sweep.tasks.app import AppTask
from sweep.usercode import modules
from sweep.usercode.parcels import file_digest, files_under

MOST_BYTES, MOST_FILES = 64 * 2**20, 10_000
# They say where one command ran, may hold a password, and decide no result.
_LEFT_OUT = ("root", "shard", "tracking.uri", "tracking.experiment", "executor.address")
# They name files, which are sought beside the campaign file first.
_BESIDE_THE_FILE = ("app", "tune.start")
_LONG_AXIS = 100


def keep_recipe(schedule: Schedule, campaign_folder: Path) -> None:
    """A recipe that cannot be kept is no reason to stop a campaign."""
    if not schedule.request:
        return
    try:
        if schedule.source:
            source = Store(schedule.location.root, schedule.source)
            Recipes(campaign_folder).adopt(Recipes(source.folder))
        ingredients = _Ingredients(schedule)
        recipe, contents = ingredients.recipe()
        Recipes(campaign_folder).add(recipe, contents)
    except (OSError, ValueError, StocksweepError) as error:
        log.warning(f"{campaign_folder} lacks what is needed to run it again: {error}")
        return
    if left := [name for name, file in recipe.files.items() if not file.is_stored]:
        log.warning(
            f"A campaign keeps up to {MOST_BYTES // 2**20} MB of input, in {MOST_FILES:,} files. "
            f"Of {listing(left)} it has only the path and a digest, so keep that yourself."
        )


class _Ingredients:
    """The files of a schedule, by their absolute paths."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._config = as_campaign(schedule, with_defaults=False)
        self._code: dict[Path, bytes] = {}
        self._made: dict[Path, bytes] = {}
        self._inputs: set[Path] = set()
        # Where modules are found, and other places that the campaign file names.
        self._homes: dict[Path, None] = {}
        self._places = {Path.cwd()}
        self._located: dict[str, Path] = {}
        for grid in schedule.request:
            self._add_grid(grid)
        cells = {trial.cell for trial in schedule.trials if trial.cell.has_users_code}
        self._programs = sorted({str(c.settings.get("program.digest", "")) for c in cells} - {""})
        self._add_cells(cells)
        paths = [*self._code, *self._made, *self._inputs]
        self._origin = Path(os.path.commonpath([*self._places, *(path.parent for path in paths)]))

    def recipe(self) -> tuple[Recipe, dict[str, bytes | Path]]:
        files: dict[Path, RecipeFile] = {}
        room = MOST_BYTES
        inputs = sorted((path.stat().st_size, path) for path in self._inputs - self._code.keys())
        for count, (size, path) in enumerate(inputs):
            room -= size
            files[path] = RecipeFile(
                digest=file_digest(path),
                kind="input",
                is_stored=room >= 0 and count < MOST_FILES,
                is_executable=os.access(path, os.X_OK),
            )
        files |= {p: RecipeFile(digest=digest(text), kind="code") for p, text in self._code.items()}
        files |= {p: RecipeFile(digest=digest(text), kind="made") for p, text in self._made.items()}
        named = {self._inner(path): files[path] for path in sorted(files)}
        tree = digest(repr(named))
        recipe = Recipe(
            command=_command(self._schedule),
            campaign=to_yaml(self._campaign(tree)),
            tree=tree,
            origin=str(self._origin),
            working_folder=self._inner(Path.cwd()),
            files=named,
            programs=self._programs,
            versions=installed_versions(),
            source=self._schedule.source,
        )
        texts = self._code | self._made
        return recipe, {self._inner(path): texts.get(path, path) for path in files}

    def _add_grid(self, grid: Grid) -> None:
        # A list must find all that it names, also where only some of them were chosen.
        lists = [
            given for given in set(grid.values("instances")) if _plain(show(given.value)).is_file()
        ]
        sets = [given for given in grid.values("tune.test_instances") if given.value] + lists
        for each in (grid, *(with_instances(grid, given) for given in sets)):
            if "instances" in (keys := each.given_keys()):
                for given in each.values(str(instance_key(keys))):
                    for path in (Path(folder, show(given.value)) for folder in given.folders[:1]):
                        self._inputs.update(
                            map(_plain, files_under(path) if path.is_dir() else [path])
                        )
        for key in grid.given_keys():
            for given in grid.values(key):
                if type(given.value) is str and key not in _LEFT_OUT:
                    self._add_value(key, given)

    def _add_value(self, key: str, given: GivenValue) -> None:
        path = _plain(str(given.value))
        if _names_place(key, given.value):
            self._places.add(path if path.is_dir() else path.parent)
            self._inputs.update(filter(os.path.isfile, [path]))
        elif key in _BESIDE_THE_FILE:
            name = Path(str(given.value)).expanduser()
            found = filter(Path.is_file, (Path(each, name) for each in (*given.folders, ".")))
            self._located[str(given.value)] = path = next(found, name).resolve()
            self._inputs.add(path)
        else:
            for reference in filter(modules.is_reference, str(given.value).split("+")):
                self._add_code(reference)

    def _add_code(self, reference: str) -> None:
        for home, sources in modules.behind(reference):
            self._homes[home] = None
            self._code |= {Path(path): text for path, text in sources.values()}
        if frozen := modules.frozen_file(reference):
            self._homes[home := Path.cwd() / modules.IN_MEMORY] = None
            self._made[home / frozen[0]] = frozen[1]

    def _add_cells(self, cells: set[Cell]) -> None:
        for parcel in {parcel for cell in cells for parcel in cell.parcels}:
            if not parcel.installed_as:
                self._inputs.update(_plain(Path(parcel.folder, name)) for name, _ in parcel.files)
        apps = {
            c.task.script.source.path: str(c.settings["app"])
            for c in cells
            if isinstance(c.task, AppTask)
        }
        for script, shown in apps.items():
            self._code |= {Path(path): text for path, text in OPENED[script].sources()}
            self._code |= {_plain(path): path.read_bytes() for path in OPENED[script].read}
            self._made[Path(script + KNOWN_AS)] = shown.encode()
        keys = set().union(*(cell.settings for cell in cells)) - set(self._schedule.given_keys)
        # A file that is named by default must now be named outright, since its copy is elsewhere.
        # Scores have their source's recipe for that.
        for key in sorted(filter(is_path, () if self._schedule.source else keys)):
            paths = {_plain(str(cell.settings[key])) for cell in cells if key in cell.settings}
            self._inputs.update(filter(os.path.isfile, paths))
            if len(paths) == 1 and paths <= self._inputs:
                self._config[key] = str(paths.pop())

    def _inner(self, path: Path) -> str:
        return str(path.relative_to(self._origin))

    def _campaign(self, tree: str) -> Config:
        def moved(key: str, value: Any) -> Any:
            if isinstance(value, Mapping):
                return {k: moved(k, v) for k, v in value.items() if k not in _LEFT_OUT}
            if isinstance(value, list):
                return _as_range(value) or [moved(key, each) for each in value]
            if key in _BESIDE_THE_FILE and value in self._located:
                return str(Path(tree, self._inner(self._located[value])))
            return (
                str(Path(tree, self._inner(_plain(value)))) if _names_place(key, value) else value
            )

        config = {key: value for key, value in self._config.items() if key != "module_path"}
        homes = {"module_path": list(map(str, self._homes))} if self._homes else {}
        labels = {"labels": config.pop("labels")} if "labels" in config else {}
        return dict(moved("", homes | config)) | labels


def _command(schedule: Schedule) -> Literal["run", "tune", "plan", "simulate"]:
    if schedule.source:
        return "simulate"
    return "plan" if schedule.is_plan else "tune" if schedule.is_tuning else "run"


def _names_place(key: str, value: Any) -> bool:
    if not isinstance(value, str) or isinstance(value, Unresolved) or "://" in value:
        return False
    return is_path(key)


def _plain(path: str | Path) -> Path:
    return Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111


def _as_range(values: list[Any]) -> Interval | None:
    """A long axis is slow to write out, and may pass the size of a campaign file."""
    if len(values) < _LONG_AXIS or set(map(type, values)) != {int} or values[1] == values[0]:
        return None
    steps = range(
        values[0], values[0] + len(values) * (values[1] - values[0]), values[1] - values[0]
    )
    text = f"range({steps.start},{steps.stop},{steps.step})"
    # As an interval is, it is written for Hydra's grammar to read.
    return Interval(text) if list(steps) == values else None
