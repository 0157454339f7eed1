name: Reproduce

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  quick:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements*.txt
      - run: make
      - run: .venv/bin/boundedlab check quick-bundled
      - run: make test
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: report
          path: reports/

  versions:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {versions: lowest, python: "3.11", os: ubuntu-latest}
          - {versions: newest, python: "3.14", os: ubuntu-latest}
          - {versions: pinned, python: "3.13", os: macos-latest}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install uv
      - run: tests/install/try_versions.sh ${{ matrix.versions }} python whole
