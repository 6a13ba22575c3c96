"""Hydra's own flags: --config-name, --config-dir and --cfg."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from sweep.config.documents import to_yaml
from sweep.config.grid import Grid
from sweep.config.groups import yaml_file
from sweep.config.printing import as_campaign
from sweep.config.request import is_override, read_request
from sweep.core.schedule import Schedule
from sweep.support.errors import InputError
from sweep.tuning.irace.campaign import with_scenario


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
    return read_request(with_scenario(words), defaults, folders=(folder,) if folder else ())


def print_config(schedule: Schedule) -> None:
    shard = {"shard": schedule.location.shard} if schedule.location.shard else {}
    print(to_yaml(as_campaign(schedule) | shard), end="")
