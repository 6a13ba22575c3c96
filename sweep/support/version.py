"""Which code is running."""

import subprocess
from functools import cache
from pathlib import Path

__version__ = "0.3.0"


@cache
def commit() -> str:
    """The commit that the wheel was built from, or that the checkout stands at."""
    package = Path(__file__).parent.parent
    if (package / "COMMIT").exists():
        return (package / "COMMIT").read_text()
    if not (package.parent / ".git").exists():
        return "unknown"
    describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        found = subprocess.run(describe, cwd=package, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return found.stdout.strip()
