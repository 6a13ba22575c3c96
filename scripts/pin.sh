#!/usr/bin/env bash
# Rewrites requirements.txt from pyproject.toml. Needs uv. Add --upgrade to move existing pins.
set -euo pipefail
cd "$(dirname "$0")/.."
uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
    --no-header --no-annotate --quiet --output-file requirements.txt "$@"
