name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      # Without make, as a user of Windows would.
      - run: python -m pip install --editable .
      - run: eisfit fit sample_data/synthetic-cell.csv --config configs/cell.toml --plot
      # dev includes the extras biologic and zahner.
      - run: python -m pip install --editable ".[dev]"
      - run: python -m pytest -n 2

  make:
    strategy:
      fail-fast: false
      matrix:
        target: [lint, test-oldest]
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: make ${{ matrix.target }}
