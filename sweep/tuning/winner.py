"""A setting, written as a campaign file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from engine.algorithms.ga.operators.registry import OPERATORS
from sweep.config.documents import to_yaml
from sweep.config.printing import inactive_keys
from sweep.core.keys import OWN_CLASSES, is_path
from sweep.core.schedule import Schedule
from sweep.core.trial import Cell
from sweep.support.files import atomically
from sweep.usercode import modules


def write_winner(cells: Sequence[Cell], schedule: Schedule, path: Path) -> None:
    """All of its settings, and of each instance those that the user gave."""

    def relocated(key: str, value: Any) -> Any:
        return (
            os.path.relpath(Path(value).expanduser(), path.parent)
            if value and (is_path(key) or key == "app")
            else value
        )

    instances = [
        {
            key: relocated(key, cell.settings[key])
            for key in [*schedule.given_keys, *_input_files(cell)]
            if key in cell.settings and not schedule.roles.competes(key)
        }
        for cell in cells
    ]
    config: dict[str, Any] = {}
    if folders := _module_folders(cells):
        config["module_path"] = [relocated("module_path", folder) for folder in folders]
    for key, value in cells[0].settings.items():
        # Once it is written out, a path must name a file, which a default need not.
        is_writable = (
            not is_path(key) or key in schedule.given_keys or key in _input_files(cells[0])
        )
        if schedule.roles.competes(key) and is_writable and not key.endswith(".digest"):
            config[key] = relocated(key, value)
    config |= {
        k: v for k, v in instances[0].items() if all(each.get(k, ...) == v for each in instances)
    }
    config |= inactive_keys(cells, schedule) | _judging(schedule)
    if len(instances) > 1:
        config["grids"] = [{k: v for k, v in each.items() if k not in config} for each in instances]
    with atomically(path) as file:
        file.write(b"# The winner of sweep tune, on the instances that it was raced on.\n")
        file.write(to_yaml(config).encode())


def _judging(schedule: Schedule) -> dict[str, str]:
    """What the user has said of how settings are compared."""
    goal = schedule.goal.settle()
    keys = {
        "metric": goal.metric if goal.metric != "fitness" else "",
        "direction": goal.direction if schedule.goal.is_maximised is not None else "",
        "instance_keys": "+".join(schedule.roles.instance_keys),
    }
    return {key: value for key, value in keys.items() if value}


def _input_files(cell: Cell) -> list[str]:
    """The keys that name a file, if only by default. A default holds only in this folder."""
    paths = {key: value for key, value in cell.settings.items() if value and is_path(key)}
    return [key for key, value in paths.items() if Path(str(value)).expanduser().is_file()]


def _module_folders(cells: Sequence[Cell]) -> list[Path]:
    """Where the user's classes, functions and operators were found."""
    references: list[str] = []
    for cell in cells:
        for key, value in cell.settings.items():
            if key in (*OWN_CLASSES, "function") or key.rpartition(".")[2] in OPERATORS:
                references += filter(modules.is_reference, str(value).split("+"))
    return list(dict.fromkeys(filter(None, map(modules.folder_of, references))))
