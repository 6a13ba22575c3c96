#!/usr/bin/env bash
# Installs the project from a wheel and from a git URL, and runs a sweep and a plan elsewhere.
# Run it through scripts/env.py: each install borrows that environment's dependencies.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
catalogue=$checkout/examples/catalogue
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

packages='import sysconfig; print(sysconfig.get_path("purelib"))'
python -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist "$checkout"
for source in dist/*.whl "git+file://$checkout"; do
    rm -rf env sweeps
    python -m venv --without-pip env
    python -c "$packages" > "$(env/bin/python -c "$packages")/dependencies.pth"
    env/bin/python -m pip install --quiet --no-build-isolation --no-index --no-deps "$source"
    # The pins leave out some of what MLflow lists, so only our own requirements must be met.
    if grep '^stocksweep ' <(env/bin/python -m pip check); then
        echo "The pinned versions do not meet pyproject.toml. Run scripts/pin.sh."
        exit 1
    fi
    env/bin/sweep run network=n2 policy=out,nout
    env/bin/sweep plan name=grocer \
        network.path="$catalogue/links.csv" demand.path="$catalogue/sales.csv"
    env/bin/python - "$(git -C "$checkout" rev-parse HEAD)" <<'PYTHON'
import sys
import sweep

assert sweep.__file__.startswith(sys.prefix), sweep.__file__
rows = sweep.load("default").to_pylist()
assert [(row["status"], row["commit"][:40]) for row in rows] == [("finished", sys.argv[1])] * 2
PYTHON
done
echo "Both installs work."
