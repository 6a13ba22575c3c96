"""Reading the files that hold the pinned values, and adding to them."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent
ROOT = FOLDER.parent.parent
RECORD = "If it is meant to be public, pin it with: python -m tests.golden.record"


def read(name):
    path = FOLDER / f"{name}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def add(name, values):
    """Pin what is new. What is pinned already is never changed."""
    pinned = values | read(name)
    lines = [f"  {json.dumps(key)}: {json.dumps(pinned[key])}" for key in sorted(pinned)]
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def changes(pinned, current):
    """A line for each pinned value that is gone or different."""
    lines = []
    for key, value in pinned.items():
        if key not in current:
            lines.append(f"{key} is gone.")
        elif current[key] != value:
            lines.append(f"{key} was {value!r}, and is now {current[key]!r}.")
    return "\n".join(lines)
