name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          # One check installs the package from this repository's git URL, which clones it.
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          # The last is the default. .ci/run tests on both.
          python-version: |
            3.14
            3.11
          cache: pip
      # .ci/run would install these itself, but it does not run as root here.
      - name: Install the tools that some tests need
        run: >
          sudo apt-get update && sudo apt-get install -y
          strace iproute2 shellcheck texlive-latex-base texlive-latex-recommended
      # With this, .ci/run installs MinIO, etcd and Kubernetes.
      - uses: mamba-org/setup-micromamba@v2
      - name: Run every check
        run: bash .ci/run

  # These tests make network namespaces, which only root may do.
  clusters:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - name: Install the servers, KubeRay's definition and the oldest Ray
        run: |
          sudo apt-get update && sudo apt-get install -y strace iproute2
          micromamba create -y -q -p "$RUNNER_TEMP/servers" -c conda-forge \
            minio-server etcd kubernetes-server kubernetes-client
          curl -fsSL --create-dirs -O --output-dir "$RUNNER_TEMP/data" \
            https://raw.githubusercontent.com/ray-project/kuberay/v1.5.1/ray-operator/config/crd/bases/ray.io_rayjobs.yaml
          python3 -m pip install --no-deps --target "$RUNNER_TEMP/oldest-ray" \
            "ray==$(sed -n 's/.*"ray>=\([0-9.]*\),.*/\1/p' pyproject.toml)"
      - name: Test the launchers and buckets
        run: >
          sudo env PATH="$PATH:$RUNNER_TEMP/servers/bin" STOCKSWEEP_DATA="$RUNNER_TEMP/data"
          STOCKSWEEP_OLDEST_RAY="$RUNNER_TEMP/oldest-ray"
          python3 scripts/env.py pytest -m outside -k "launchers or bucket"

  versions-between:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        python: ["3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python3 scripts/env.py pytest
