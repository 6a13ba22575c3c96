"""From a stored row back to its trial, with the code and the inputs that its campaign keeps."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import chdir, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from engine import NUMERICS_VERSION
from engine.algorithms.ga.operators.registry import OPERATORS
from sweep.config.cells import CellMaker
from sweep.config.grid import GivenValue, Grid, Point
from sweep.config.instances import with_given_instances, with_instances
from sweep.config.request import read_request
from sweep.config.rule_text import FORBIDDEN
from sweep.config.sections import with_whole_lists
from sweep.core.keys import OWN_CLASSES, OWN_TASKS, is_path
from sweep.core.result import Result
from sweep.core.trial import Cell, Scalar, Trial, show
from sweep.core.values import Unresolved
from sweep.planning.campaign import schedule_products
from sweep.planning.report import is_product
from sweep.reproducing.conditions import only_conditions
from sweep.reproducing.matching import Stored, described_point, likely_points
from sweep.store.campaign import Store
from sweep.store.recipes import Recipe, Recipes
from sweep.support.errors import InputError, StocksweepError
from sweep.support.output import diverted_prints
from sweep.support.wording import listing
from sweep.tasks.mlflow_calls import captured_mlflow_calls
from sweep.usercode import modules
from sweep.usercode.parcels import has_digest


@contextmanager
def rebuilding(store: Store) -> Iterator["Rebuilder"]:
    """Its trials can be built and run within the block. Nothing is written in the store."""
    with TemporaryDirectory(prefix="stocksweep-") as scratch, modules.borrowed():
        yield Rebuilder(Recipes(store.folder), Path(scratch).resolve())


class _Found(NamedTuple):
    """A stored row's cell, and how it was made."""

    cell: Cell
    point: Point
    maker: CellMaker
    folder: Path


class Rebuilder:
    """Making one, and asking for its `code`, imports, unpickles and starts nothing."""

    def __init__(self, stored: Recipes, scratch: Path) -> None:
        self.recipes = stored.read()
        self._missing: dict[str, list[str]] = {}
        self._unpacked: list[_Unpacked] = []
        copies = []
        for recipe in self.recipes:
            if recipe.tree not in self._missing:
                self._missing[recipe.tree] = stored.unpack(recipe, scratch / "kept" / recipe.tree)
            (scratch / "kept" / recipe.tree / recipe.working_folder).mkdir(
                parents=True, exist_ok=True
            )
            code = (
                Path(recipe.origin, n) for n, file in recipe.files.items() if file.kind == "code"
            )
            if set(map(str, code)).isdisjoint(self._missing[recipe.tree]):
                copies.append(_Unpacked(recipe, scratch / "kept"))
            # Code may read files beside it that nothing has kept, so unchanged originals go first.
            if _is_in_place(recipe):
                link = scratch / f"original{len(self._unpacked)}" / recipe.tree
                link.parent.mkdir()
                link.symlink_to(recipe.origin)
                self._unpacked.append(_Unpacked(recipe, link.parent))
        self._unpacked += copies
        self._maker, self._plain_maker = CellMaker(), CellMaker()
        self._latest: _Found | None = None

    def code(self, results: Iterable[Result]) -> list[str]:
        """The users' code and programs that rebuilding these rows may run, as `key=value`."""
        pairs = {pair: None for result in results for pair in result.settings.items()}
        for unpacked in self._unpacked:
            with suppress(InputError):
                points = (p for grid in unpacked.request for axis in grid.axes for p in axis)
                pairs |= {(k, unpacked.shown(v.value)): None for p in points for k, v in p.items()}
        return [f"{key}={show(value)}" for key, value in pairs if _names_code(key, value)]

    def trial(self, result: Result) -> Trial:
        """Use it before asking for the next, which may load another version of the same module.

        Raises InputError if its settings, its code or its inputs cannot be had as they were.
        """
        return Trial(self._found(result).cell, result.replicate, result.run)

    def varied(self, result: Result, overrides: Point) -> Cell:
        """A row's cell with these overrides, whose files and code are in the current folder."""
        _, point, maker, folder = self._found(result)
        # They were read from a scratch file, which no message should name.
        point = {key: given._replace(origin="") for key, given in point.items() if key != FORBIDDEN}
        point |= {key: _from_here(key, given) for key, given in overrides.items()}
        with chdir(folder), diverted_prints(), captured_mlflow_calls():
            return maker.make(point, []).cell

    def overrides(self, keys: Collection[str], settings: Stored) -> Iterator[Point]:
        """The stored overrides of these keys that may have given a row of scores."""
        for unpacked in (each for each in self._unpacked if keys and each.is_scoring):
            for grid in map(only_conditions, unpacked.request):
                if set(keys) <= set(grid.given_keys()):
                    own = {key: settings[key] for key in grid.given_keys() if key in settings}
                    yield from likely_points(grid, own)

    def _found(self, result: Result) -> _Found:
        if not self._latest or self._latest.cell.id != result.cell:
            self._latest = None
            with diverted_prints(), captured_mlflow_calls():
                found = self._cell(result)
            cell = replace(found.cell, id=result.cell, label=result.label)
            self._latest = found._replace(cell=cell)
        return self._latest

    def _cell(self, result: Result) -> _Found:
        if (numerics := result.settings.get("numerics")) != NUMERICS_VERSION:
            raise InputError(
                f"it ran with numerics={numerics}. Use the release that ran it, {result.version}."
            )
        errors: list[InputError] = []
        for place, unpacked in enumerate(self._unpacked):
            # A maker loads each module once, so it serves one version of the code.
            self._maker = CellMaker() if place else self._maker
            try:
                if cell := unpacked.cell(result, self._maker):
                    self._unpacked.insert(0, self._unpacked.pop(place))
                    return cell
            except InputError as error:
                errors.append(error)
        # Where code is stored, none of the current folder's stands in for it.
        has_recipe = any(recipe.command != "simulate" for recipe in self.recipes)
        if not has_recipe or not any(_names_code(*pair) for pair in result.settings.items()):
            try:
                if cell := _described_cell(result, self._plain_maker):
                    return cell
            except InputError as error:
                errors.append(error)
        self._maker = CellMaker()
        if missing := [path for paths in self._missing.values() for path in paths]:
            raise InputError(
                f"the campaign has no whole copy of {listing(missing, 3)}. Put that back, or in "
                "the current folder."
            )
        cause = str(errors[0]) if errors else "its settings, code and inputs now give another id."
        remedy = "Go to where it ran, with its files as they were, and run its command again."
        raise InputError(cause if has_recipe else f"{cause} The campaign has no recipe. {remedy}")


class _Unpacked:
    """A recipe, and a folder that has its tree of files."""

    def __init__(self, recipe: Recipe, folder: Path) -> None:
        self._recipe, self._tree = recipe, folder / recipe.tree
        self._file = folder / f"{id(self)}.yaml"
        self._file.write_text(recipe.campaign, encoding="utf-8")
        self._home = self._tree / recipe.working_folder
        self.is_scoring = recipe.command == "simulate"
        self._whole: tuple[CellMaker, list[Grid]] | None = None

    @cached_property
    def request(self) -> list[Grid]:
        with chdir(self._home):
            grids = read_request([self._file])
            tests = [
                (grid, given) for grid in grids for given in grid.values("tune.test_instances")
            ]
            return grids + [with_instances(grid, given) for grid, given in tests if given.value]

    def shown(self, value: Scalar) -> Scalar:
        is_inside = isinstance(value, str) and value.startswith(f"{self._recipe.tree}/")
        return str(value).partition("/")[2] if is_inside else value

    def cell(self, result: Result, maker: CellMaker) -> _Found | None:
        """Raises InputError only if no point gave any cell."""
        if self.is_scoring or is_product(result) != (self._recipe.command == "plan"):
            return None
        with chdir(self._home):
            if is_product(result):
                product = self._products.get(result.cell)
                return _Found(product, {}, maker, self._home) if product else None
            if not self._whole or self._whole[0] is not maker:
                self._whole = (
                    maker,
                    [with_whole_lists(each, maker.sections) for each in self.request],
                )
            points = [likely_points(grid, result.settings) for grid in self._whole[1]]
            errors, is_made = [], False
            # Each grid's likeliest point comes before any grid's others.
            for point in chain(map(next, points), *points):
                try:
                    cell, is_made = maker.make(self._with_program(point), []).cell, True
                except StocksweepError as error:
                    errors.append(InputError(str(error)))
                    continue
                if cell.id == result.cell or self._is_same_program(cell.settings, result.settings):
                    return _Found(cell, point, maker, self._home)
        if not is_made:
            raise errors[0]
        return None

    @cached_property
    def _products(self) -> dict[str, Cell]:
        return {trial.cell.id: trial.cell for trial in schedule_products(self.request).trials}

    def _with_program(self, point: Point) -> Point:
        """Where its command has the absolute path of a file that was kept, the copy stands in."""
        if not (given := point.get("program")) or self._tree.is_symlink():
            return point
        command = show(given.value)
        for name in sorted(self._recipe.files, key=len, reverse=True):
            path = re.escape(str(Path(self._recipe.origin, name)))
            copy = os.path.relpath(self._tree / name, show(point["program_path"].value))
            command = re.sub(rf"(?<![\w./]){path}(?![\w./])", lambda _: f"./{copy}", command)  # noqa: B023
        return point | {"program": given._replace(value=command)}

    def _is_same_program(self, rebuilt: Stored, stored: Stored) -> bool:
        """Its id covers installed programs too, and another machine has its own of those."""
        keys = (rebuilt.keys() | stored.keys()) - {"program", "program.digest"}
        commands = {show(given.value) for grid in self.request for given in grid.values("program")}
        return (
            stored.get("program.digest") in self._recipe.programs
            and (commands == {stored.get("program")} or rebuilt["program"] == stored["program"])
            and all(is_path(key) or rebuilt.get(key) == stored.get(key) for key in keys)
        )


def _is_in_place(recipe: Recipe) -> bool:
    own = {name: file for name, file in recipe.files.items() if file.kind != "made"}
    origin = Path(recipe.origin)
    is_there = all(has_digest(origin / name, file.digest) for name, file in own.items())
    return bool(own) and is_there and (origin / recipe.working_folder).is_dir()


def _described_cell(result: Result, maker: CellMaker) -> _Found | None:
    """From the row alone, with the code and the files of the current folder."""
    point = described_point(result.settings)
    if is_product(result):
        derived = ("problem", "demand.block", "demand.product")
        point = {key: given for key, given in point.items() if key not in derived}
    grid = with_given_instances(Grid(([point],)))
    if is_product(result):
        cells = [trial.cell for trial in schedule_products([grid]).trials]
    else:
        cells = [maker.make(each, []).cell for each in grid.points()]
    found = (_Found(cell, point, maker, Path.cwd()) for cell in cells if cell.id == result.cell)
    return next(found, None)


def _from_here(key: str, given: GivenValue) -> GivenValue:
    if is_path(key) and type(given.value) is str and "://" not in given.value:
        return given._replace(value=str(Path(given.value).expanduser().absolute()))
    return given._replace(folders=tuple(map(os.path.abspath, (*given.folders, "."))))


def _names_code(key: str, value: Scalar) -> bool:
    if key in OWN_TASKS:
        return True
    is_open = key in OWN_CLASSES or key.rpartition(".")[2] in OPERATORS
    words = show(value).split("+")
    return is_open and (isinstance(value, Unresolved) or any(map(modules.is_reference, words)))
