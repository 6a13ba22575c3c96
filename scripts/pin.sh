#!/usr/bin/env bash
# Rewrites requirements.txt from pyproject.toml. Needs uv. Add --upgrade to move existing pins.
set -euo pipefail
cd "$(dirname "$0")/.."
# stockpyl, which only tests use, lists the tools for its own documentation as dependencies.
uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
    --excludes <(printf "%s\n" sphinx sphinx-rtd-theme sphinx-toolbox build setuptools) \
    --no-header --no-annotate --quiet --output-file requirements.txt "$@"
