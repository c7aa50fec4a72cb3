name: Python

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.94 --profile minimal --component clippy,rustfmt
      - run: rustup default 1.94
      - run: cargo build --locked
      # The corpora are not in the repository, so the tests that need them say that they skipped.
      - run: .ci/python
      - run: cargo clippy --locked --all-targets --manifest-path bindings/python/Cargo.toml -- -D warnings
      - run: .ci/python-install
        env:
          CARGO_PROFILE_RELEASE_OPT_LEVEL: "0"

  # One wheel serves every CPython from 3.11 on, through the stable ABI.
  wheels:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu, policy: "2014" }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, policy: "2014" }
          - { os: ubuntu-latest, target: x86_64-unknown-linux-musl, policy: musllinux_1_2, foreign: true }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-latest, target: x86_64-apple-darwin, foreign: true }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      # The package's licences are links to the project's.
      - run: git config --global core.autocrlf false && git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.94"
          target: ${{ matrix.target }}
          manylinux: ${{ matrix.policy }}
          args: --release --locked --manifest-path bindings/python/Cargo.toml --out dist
      - run: pipx run abi3audit --strict dist/*.whl
      - name: Test the wheel
        if: ${{ !matrix.foreign }}
        run: |
          python -m pip install --upgrade pip
          python -m pip install --group bindings/python/pyproject.toml:test dist/*.whl
          python -m pytest bindings/python
      - uses: actions/upload-artifact@v4
        with:
          name: python-${{ matrix.target }}
          path: dist/*.whl
          if-no-files-found: error

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.94"
          command: sdist
          args: --manifest-path bindings/python/Cargo.toml --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: python-sdist
          path: dist/*.tar.gz
          if-no-files-found: error
