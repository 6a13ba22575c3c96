"""A setting, written as a campaign file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from sweep.core.files import atomically
from sweep.core.keys import is_path, is_search_key
from sweep.core.trial import Cell


def write_winner(cells: Sequence[Cell], given_keys: Sequence[str], path: Path) -> None:
    """All of its settings, and of each instance those that the user gave."""

    def relocated(key: str, value: Any) -> Any:
        return (
            os.path.relpath(Path(value).expanduser(), path.parent)
            if value and is_path(key)
            else value
        )

    instances = [
        {
            key: relocated(key, cell.settings[key])
            for key in given_keys
            if key in cell.settings and not is_search_key(key)
        }
        for cell in cells
    ]
    config: dict[str, Any] = {
        key: relocated(key, value)
        for key, value in cells[0].settings.items()
        if is_search_key(key) and not key.endswith(".digest")
    }
    config |= {
        k: v for k, v in instances[0].items() if all(each.get(k, ...) == v for each in instances)
    }
    if len(instances) > 1:
        config["grids"] = [{k: v for k, v in each.items() if k not in config} for each in instances]
    with atomically(path) as file:
        file.write(b"# The winner of sweep tune, on the instances that it was raced on.\n")
        yaml.safe_dump(config, file, sort_keys=False, allow_unicode=True, encoding="utf-8")
