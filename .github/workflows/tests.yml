# The README's tests. Those that need the mission files in ../shared skip.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "0 5 * * 1"  # Weekly, since Astropy changes when we do not.

permissions:
  contents: read

jobs:
  tests:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      MPLBACKEND: agg  # The runners have no display.
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest

  # We wrap private methods of Astropy, so learn of a change to them before it is released.
  astropy-dev:
    name: Astropy's development version
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      MPLBACKEND: agg
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: python -m pip install -e ".[test]"
      - run: python -m pip install --upgrade "astropy @ git+https://github.com/astropy/astropy.git"
      - run: python -m pytest
