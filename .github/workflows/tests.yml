name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: python -m pip install -e ".[test,lint,docs]"
      - run: ruff check .
      - run: ruff format --check .
      - run: pytest
      - run: mypy
        if: runner.os == 'Linux'
      - run: sphinx-build --fail-on-warning docs site
        if: runner.os == 'Linux'
