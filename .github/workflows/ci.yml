name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: .ci/run

  # A plain install and each command, with whatever simulator the machine then has.
  install:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2025, macos-15, macos-15-intel, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install .
      - name: Generate, run, verify and report
        working-directory: ${{ runner.temp }}
        run: |
          rankcore --version
          rankcore generate median --window 9 --width 12 -o median.v --testbench median_tb.v
          echo 9 1 5 > in.txt
          rankcore run median in.txt -o out.csv --plot out.png
          test "$(cat out.csv)" = "$(printf 'output\n9\n5\n5')"
          rankcore verify median --width 2 --interface valid
          rankcore report median --width 2 --target ice40 --seeds 1 -o report
      - name: Build with Verilator
        if: matrix.os == 'macos-15'
        working-directory: ${{ runner.temp }}
        run: rankcore verify median --width 2 --sim verilator
