#!/usr/bin/env bash
# Rewrites the pinned versions from pyproject.toml. Needs uv. Add --upgrade to move existing pins.
set -euo pipefail
cd "$(dirname "$0")/.."
# MLflow lists these for packaging models, and stockpyl the rest for its own documentation.
unneeded=(skops sphinx sphinx-rtd-theme sphinx-toolbox build setuptools)
pin() {
    uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate \
        --excludes <(printf "%s\n" "${unneeded[@]}") --quiet "$@"
}
# Only an example needs scikit-learn.
pin --group build --excludes <(echo scikit-learn) --output-file requirements.txt "$@"
pin --extra dev --constraints requirements.txt --output-file requirements-dev.txt "$@"
only_for_tools=$(awk -F== 'NR == FNR {needed[$1]; next} !($1 in needed)' requirements{,-dev}.txt)
echo "$only_for_tools" > requirements-dev.txt
