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
      - name: Run every check
        run: bash .ci/run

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
