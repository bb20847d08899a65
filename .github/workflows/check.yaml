# This workflow has never been run. docs/release.md says what has.
name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  make-test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  package:
    name: ${{ matrix.os }}, R ${{ matrix.r }}, Rust ${{ matrix.rust }}
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, r: release, rust: stable}
          # The oldest versions that DESCRIPTION promises.
          - {os: ubuntu-latest, r: "4.2", rust: "1.85"}
          - {os: ubuntu-24.04-arm, r: release, rust: stable}
          - {os: macos-latest, r: release, rust: stable}
          - {os: windows-latest, r: release, rust: stable, target: x86_64-pc-windows-gnu}
          # With this toolchain, Rtools also links the crates' build scripts.
          - {os: windows-latest, r: release, rust: stable-gnu, target: x86_64-pc-windows-gnu}
          - {os: windows-11-arm, r: release, rust: stable, target: aarch64-pc-windows-gnullvm}
    env:
      NOT_CRAN: "true"
    steps:
      - uses: actions/checkout@v4
      - run: rustup default ${{ matrix.rust }}
      - if: matrix.target
        run: rustup target add ${{ matrix.target }}
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          r-version: ${{ matrix.r }}
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          extra-packages: any::rcmdcheck
      - if: matrix.rust != 'stable-gnu'
        run: cargo test --locked --package robustqap-engine
        working-directory: src/rust
      - uses: r-lib/actions/check-r-package@v2
