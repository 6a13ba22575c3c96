"""Runs a command in the project's own environment, which it makes first if need be.

    python3 scripts/env.py sweep run network=n2
    python3 scripts/env.py pytest

The environment is .venv in the checkout, or the folder that STOCKSWEEP_VENV names. The tools for
development are added the first time that the command is anything but sweep.
"""

from __future__ import annotations

import ast
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUPPORTED = "Python 3.11 to 3.14, on Linux (x86-64 or ARM) or on a Mac with Apple silicon"
# uv does not read pip's configuration, which may name a mirror.
PIP_TO_UV = {
    "index-url": "UV_INDEX_URL",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "cert": "SSL_CERT_FILE",
}


def is_supported() -> bool:
    """Where the pinned Ray and Numba have wheels."""
    system = sys.platform, platform.machine()
    systems = [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "arm64")]
    return (3, 11) <= sys.version_info[:2] <= (3, 14) and system in systems


def succeeds(*words: object, environment: dict[str, str] | None = None) -> bool:
    return not subprocess.run(list(map(str, words)), stdout=sys.stderr, env=environment).returncode


def uv_environment(python: Path) -> dict[str, str] | None:
    """None if pip is set to use no index."""
    listed = subprocess.check_output([python, "-m", "pip", "config", "list"], text=True)
    mirrors = {}
    for line in sorted(listed.splitlines(), key=lambda line: line.startswith(":env:")):
        key, _, value = line.partition("=")
        option = key.rpartition(".")[2]
        if option == "no-index":
            return None
        if option in PIP_TO_UV:
            mirrors[PIP_TO_UV[option]] = " ".join(ast.literal_eval(value).split())
    # Like pip, take a pinned version from whichever index has it.
    return mirrors | {"UV_INDEX_STRATEGY": "unsafe-first-match"} | dict(os.environ)


def install(folder: Path, pins: list[Path]) -> bool:
    """With uv, which is several times as fast, if it can be had. Otherwise with pip."""
    python = folder / "bin" / "python"
    pip = [python, "-m", "pip", "install", "--quiet", "--no-deps"]
    packages = [word for file in pins for word in ("-r", file)]
    project = ["--no-build-isolation", "--editable", ROOT]
    # Compiling on first import is quicker, unless Python may not keep what it compiles.
    compiles = sys.dont_write_bytecode
    uv = Path(shutil.which("uv") or folder / "bin" / "uv")
    environment = uv_environment(python)
    if environment and (uv.exists() or succeeds(*pip, "--quiet", "uv")):
        command = [uv, "pip", "install", "--quiet", "--no-deps", "--python", python]
        steps = (packages + ["--compile-bytecode"] * compiles, project)
        if all(succeeds(*command, *step, environment=environment) for step in steps):
            return True
        print("uv failed. Trying pip.", file=sys.stderr)
    steps = (packages + ["--no-compile"] * (not compiles), project)
    return all(succeeds(*pip, *step) for step in steps)


def prepare(folder: Path, with_tools: bool) -> None:
    pins = [ROOT / "requirements.txt", ROOT / "requirements-dev.txt"]
    inputs = b"".join(path.read_bytes() for path in [*pins, ROOT / "pyproject.toml"])
    wanted = hashlib.sha256(inputs + bytes(ROOT)).hexdigest()
    stamps = [folder / "installed", folder / "installed-tools"][: 1 + with_tools]
    if all(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    print(f"Installing into {folder}. This takes up to a minute or two, once.", file=sys.stderr)
    try:
        venv.create(folder, with_pip=not (folder / "bin" / "pip").exists(), symlinks=True)
    except OSError as error:
        sys.exit(f"Cannot write {folder}: {error.strerror}. Name another in STOCKSWEEP_VENV.")
    if not install(folder, pins[: 1 + with_tools]):
        sys.exit("The installation failed: pip's message is above.")
    succeeds(folder / "bin" / "python", "-m", "compileall", "-qq", ROOT / "engine", ROOT / "sweep")
    for stamp in stamps:
        stamp.write_text(wanted)


def main() -> None:
    if not is_supported():
        here = f"Python {platform.python_version()} on {sys.platform} {platform.machine()}"
        sys.exit(f"Stocksweep needs {SUPPORTED}. This is {here}.")
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder = Path(os.environ.get("STOCKSWEEP_VENV", ROOT / ".venv")).resolve()
    prepare(folder, with_tools=sys.argv[1] != "sweep")
    os.environ["PATH"] = f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
    try:
        os.execvp(sys.argv[1], sys.argv[1:])
    except FileNotFoundError:
        sys.exit(f"No command '{sys.argv[1]}'. Try sweep, pytest or python.")


if __name__ == "__main__":
    main()
