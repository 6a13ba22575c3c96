"""A scenario's instances, as a folder that the key `instances` can name."""

import json
import os
from pathlib import Path

from sweep.config.values import MAX_CELLS
from sweep.support.errors import InputError
from sweep.support.files import atomically, digest, file_stem, names_in, reading, remove
from sweep.support.places import lasting_cache
from sweep.tasks.target_runner import LISTED
from sweep.tuning.irace.lines import read_lines
from sweep.tuning.irace.scenario import Scenario
from sweep.usercode.parcels import file_digest

# Where irace 3 looks for training instances by default.
_USUAL_FOLDER = "Instances"


def instance_folder(scenario: Scenario, part: str) -> Path | None:
    """`part` is train or test."""
    folder, listed = scenario.folder(f"{part}InstancesDir"), scenario.file(f"{part}InstancesFile")
    usual = scenario.path.parent / _USUAL_FOLDER
    may_be_usual = part == "train" and "trainInstancesDir" not in scenario.values and usual.is_dir()
    if not listed:
        return usual if may_be_usual else folder
    lines = [line.words() for line in read_lines(listed)]
    if not 0 < len(lines) <= MAX_CELLS:
        raise InputError(f"{listed} must list 1 to {MAX_CELLS:,} instances, one on each line.")
    # irace 4 has no such default, so only the files can tell which is meant.
    if may_be_usual and os.path.exists(f"{usual}/{lines[0][0]}"):  # noqa: PTH110
        folder = usual
    if folder:
        lines = [[f"{folder.absolute()}/{first}", *others] for first, *others in lines]
    return _as_files(scenario, part, lines)


def _as_files(scenario: Scenario, part: str, lines: list[list[str]]) -> Path:
    """A line may hold several words, or no file's name, or come twice. So each becomes a file."""
    start = scenario.located("execDir") or scenario.path.parent
    contents = {}
    for place, words in enumerate(lines, 1):
        number = f"{place}t" if part == "test" else str(place)
        files = [start / word for word in words if os.path.isfile(start / word)]  # noqa: PTH113
        with reading(files[0] if files else start):
            line = {"number": number, "words": words, "digests": list(map(file_digest, files))}
        contents[f"{number}-{file_stem(Path(words[0]).name)}{LISTED}"] = json.dumps(line).encode()
    folder = lasting_cache() / "irace" / digest(str(scenario.path.resolve())) / part
    present = {name for name in names_in(folder) if name.endswith(LISTED)}
    for name in present - contents.keys():
        remove(folder / name)
    for name, content in contents.items():
        if name not in present or (folder / name).read_bytes() != content:
            with atomically(folder / name) as file:
                file.write(content)
    return folder
