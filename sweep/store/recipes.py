"""recipes/: what each command needs to run again. Every name in it is a digest of the contents.

So no file there ever changes, and two folders unite by copying.
"""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ValidationError

from sweep.support.files import (
    atomically,
    digest,
    names_in,
    reading,
    remove,
    remove_if_empty,
    remove_tree,
    replacing,
)
from sweep.support.log import log
from sweep.usercode.parcels import has_digest

FOLDER, LATEST = "recipes", "campaign.yaml"
_HEADING = "# Stocksweep wrote this. To run it again: sweep "
_NAME = re.compile(r"[0-9a-f]{16}(\.json|\.yaml)?")


def _within(path: str) -> str:
    if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts or "\0" in path:
        raise ValueError("it leads out of its folder")
    return path


InnerPath = Annotated[str, AfterValidator(_within)]


class RecipeFile(BaseModel):
    digest: str
    # "made" is a file that only the recipe has, such as a notebook's frozen functions.
    kind: Literal["code", "input", "made"]
    is_stored: bool = True
    is_executable: bool = False


class Recipe(BaseModel):
    """One command's settings, files and versions."""

    command: Literal["run", "tune", "plan", "simulate"]
    # A campaign file, whose paths lead into `tree`.
    campaign: str
    # The folder in recipes/ that has its files, and the folder that they were copied from.
    tree: Annotated[str, AfterValidator(lambda name: _within(PurePosixPath(name).name))]
    origin: str
    working_folder: InnerPath
    files: dict[InnerPath, RecipeFile]
    # The values of `program.digest` that it gave. They cover installed programs too.
    programs: list[str]
    versions: dict[str, str]
    # The campaign whose solutions `simulate` scored.
    source: str = ""


class Recipes:
    def __init__(self, campaign_folder: Path) -> None:
        self.folder, self.latest_path = campaign_folder / FOLDER, campaign_folder / LATEST

    def add(self, recipe: Recipe, contents: Mapping[str, bytes | Path]) -> None:
        """The recipe itself goes last, so one that is there has its files. Damage is mended."""
        for name, file in recipe.files.items():
            path = self.folder / recipe.tree / name
            if file.is_stored and name in contents and not has_digest(path, file.digest):
                _put(path, contents[name], file.is_executable)
        index = recipe.model_dump_json(indent=1).encode()
        command = f"simulate {recipe.source!r}" if recipe.source else recipe.command
        text = f"{_HEADING}{command} FILE\n{recipe.campaign}"
        for suffix, content in ((".yaml", text.encode()), (".json", index)):
            if not has_digest(path := self.folder / (digest(index) + suffix), digest(content)):
                with atomically(path) as stream:
                    stream.write(content)
        if self._is_latest_ours() or not os.path.lexists(self.latest_path):
            with atomically(self.latest_path) as stream:
                stream.write(text.replace(recipe.tree, f"{FOLDER}/{recipe.tree}").encode())

    def adopt(self, other: "Recipes") -> None:
        """Take in another campaign's recipes, for trials that stand on that one's."""
        for recipe in other.read():
            paths = {name: other.folder / recipe.tree / name for name in recipe.files}
            whole = {
                n: path for n, path in paths.items() if has_digest(path, recipe.files[n].digest)
            }
            self.add(recipe, whole)

    def read(self) -> list[Recipe]:
        """It imports and unpickles nothing."""
        recipes = []
        for path in (self.folder / name for name in names_in(self.folder)):
            if path.suffix == ".json" and _NAME.fullmatch(path.name):
                with reading(path):
                    content = path.read_bytes()
                with suppress(ValidationError):
                    if digest(content) == path.stem:
                        recipes.append(Recipe.model_validate_json(content))
                        continue
                log.warning(f"{path} is damaged, and is passed over.")
        return recipes

    def mark_programs(self) -> None:
        """For files that came from where nothing is executable, such as a bucket."""
        for recipe in self.read():
            for name in (name for name, file in recipe.files.items() if file.is_executable):
                with suppress(OSError):
                    _make_executable(self.folder / recipe.tree / name)

    def unpack(self, recipe: Recipe, target: Path) -> list[str]:
        """Copies its files there, and gives those that are nowhere to be found as they were."""
        missing = []
        for name, file in recipe.files.items():
            stored = self.folder / recipe.tree / name
            nearby = os.path.relpath(name, recipe.working_folder)
            others = (Path(recipe.origin, name), Path(nearby), Path(Path(name).name))
            if has_digest(stored, file.digest):
                _put(target / name, stored, file.is_executable)
            elif found := next((each for each in others if has_digest(each, file.digest)), None):
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).symlink_to(found.absolute())
            else:
                missing.append(str(Path(recipe.origin, name)))
        return missing

    def remove(self) -> None:
        for name in filter(_NAME.fullmatch, names_in(self.folder)):
            with suppress(OSError):
                remove_tree(self.folder / name)
        remove_if_empty(self.folder)
        if self._is_latest_ours():
            remove(self.latest_path)

    def _is_latest_ours(self) -> bool:
        """The user may keep a file of that name there."""
        with suppress(OSError), self.latest_path.open("rb") as file:
            return file.read(len(_HEADING)) == _HEADING.encode()
        return False


def _put(path: Path, content: bytes | Path, is_executable: bool) -> None:
    """Without waiting for the disk: there may be thousands, and a reader checks their digests."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(content if isinstance(content, bytes) else content.read_bytes())
        if is_executable:
            _make_executable(draft)


def _make_executable(path: Path) -> None:
    path.chmod(path.stat().st_mode | 0o111)
