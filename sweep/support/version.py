"""Which code is running."""

import platform
import subprocess
import sys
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


def installed_versions() -> dict[str, str]:
    """Python's, ours and each library's. Folders' names tell them far faster than metadata."""
    versions = {}
    for folder in reversed(sys.path):
        for path in Path(folder).glob("*-*.dist-info") if folder else ():
            name, _, version = path.stem.rpartition("-")
            versions[name.lower().replace("_", "-")] = version
    own = {"python": platform.python_version(), "stocksweep": __version__}
    return own | dict(sorted(versions.items())) | own
