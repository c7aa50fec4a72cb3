name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.94 --profile minimal --component clippy,rustfmt
      - run: rustup default 1.94
      # The corpora are not in the repository, so the tests that need them say that they skipped.
      - run: cargo test --locked --all-features
      - run: cargo fmt --check
      - run: cargo clippy --locked --all-targets --all-features -- -D warnings
      - run: cargo doc --locked --no-deps --all-features
        env:
          RUSTDOCFLAGS: -D warnings
      - run: .ci/features
        shell: bash

  binaries:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: check
    strategy:
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked --path . --root dist
      # An artifact keeps no permissions, so the binary goes up in an archive that does.
      - name: Archive
        shell: bash
        run: |
          name="pixwring-$RUNNER_OS-$RUNNER_ARCH"
          mv dist/bin "$name"
          cp LICENSE-MIT LICENSE-APACHE README.md "$name"
          tar -czf "$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v4
        with:
          name: pixwring-${{ runner.os }}-${{ runner.arch }}
          path: pixwring-*.tar.gz
          if-no-files-found: error
