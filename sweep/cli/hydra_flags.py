"""Hydra's own flags: --config-name, --config-dir and --cfg."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sweep.config.documents import to_yaml
from sweep.config.grid import Grid
from sweep.config.groups import yaml_file
from sweep.config.request import is_override, read_request
from sweep.core.keys import is_path
from sweep.core.schedule import Schedule
from sweep.support.errors import InputError


def read_arguments(arguments: Namespace, defaults: Sequence[str] = ()) -> list[Grid]:
    words, folder = list(arguments.words), arguments.config_dir
    if folder and not Path(folder).is_dir():
        raise InputError(f"--config-dir {folder}: no such folder. Check the path.")
    names_a_file = bool(words) and not is_override(words[0])
    if name := arguments.config_name:
        places = [folder] if folder else [".", "conf"]
        file = next(filter(None, (yaml_file(place, name) for place in places)), None)
        if names_a_file:
            raise InputError(f"--config-name and {words[0]} both name a campaign file. Keep one.")
        if not file:
            raise InputError(f"no {name}.yaml in {' or '.join(places)}. Set --config-dir.")
        words.insert(0, str(file))
    return read_request(words, defaults, folders=(folder,) if folder else ())


def print_config(schedule: Schedule) -> None:
    """Every key that applies, with a list where it takes several values."""
    values: dict[str, dict[str, Any]] = {}
    for cell in dict.fromkeys(trial.cell for trial in schedule.trials):
        for key, value in cell.settings.items():
            is_set = value is not None or not is_path(key)
            if is_set and key != "numerics" and not key.endswith(".digest"):
                values.setdefault(key, {})[repr(value)] = value
    config = {
        key: list(each.values()) if len(each) > 1 else next(iter(each.values()))
        for key, each in values.items()
    }
    config["replicates"] = 1 + max(trial.replicate for trial in schedule.trials)
    if schedule.runs > 1:
        config["runs"] = schedule.runs
    config |= dict(schedule.location)
    print(to_yaml(config), end="")
