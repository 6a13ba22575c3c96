"""Runs a command in the project's own environment, which it makes first if need be.

    python3 scripts/env.py sweep run network=n2
    python3 scripts/env.py pytest

The environment is .venv in the checkout, or the folder that STOCKSWEEP_VENV names.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def prepare(folder: Path) -> None:
    pins = ROOT / "requirements.txt"
    inputs = pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    wanted, stamp = hashlib.sha256(inputs).hexdigest(), folder / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {folder}. This takes a minute or two, once.", file=sys.stderr)
    venv.create(folder, with_pip=True, symlinks=True)
    install = [folder / "bin" / "python", "-m", "pip", "install", "--quiet", "--no-deps"]
    # Compiling on first import is quicker, unless Python may not keep what it compiles.
    bytecode = "--compile" if sys.dont_write_bytecode else "--no-compile"
    for what in ([bytecode, "-r", pins], ["--no-build-isolation", "--editable", ROOT]):
        if subprocess.run([*install, *what], stdout=sys.stderr).returncode:
            sys.exit("The installation failed: pip's message is above.")
    stamp.write_text(wanted)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Stocksweep needs Python 3.11 or later.")
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder = Path(os.environ.get("STOCKSWEEP_VENV", ROOT / ".venv")).resolve()
    prepare(folder)
    os.environ["PATH"] = f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
    try:
        os.execvp(sys.argv[1], sys.argv[1:])
    except FileNotFoundError:
        sys.exit(f"No command '{sys.argv[1]}'. Try sweep, pytest or python.")


if __name__ == "__main__":
    main()
