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
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements*.txt
      - run: make
      - run: .venv/bin/boundedlab check quick-bundled
      - run: make test
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: reports/
