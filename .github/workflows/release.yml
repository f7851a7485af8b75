# Builds, tests and packs each platform. A tag such as v0.1.0 also gets a draft release with the
# archives. Nothing is published to a registry: docs/install.md says how to.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: "0"

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # An addon needs the glibc that it was linked with, so Linux builds on Debian 12.
          - platform: linux-x64
            runner: ubuntu-24.04
            container: rust:1.95-bookworm
          - platform: linux-arm64
            runner: ubuntu-24.04-arm
            container: rust:1.95-bookworm
          - platform: darwin-x64
            runner: macos-15-intel
          - platform: darwin-arm64
            runner: macos-15
          - platform: win32-x64
            runner: windows-2025
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
          package-manager-cache: false

      - name: Install pip and the linters
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends python3-pip
          rustup component add clippy rustfmt
      - name: Lint, and run every test
        if: runner.os == 'Linux'
        run: bash .ci/run

      # Much of the rest needs Linux: its shell, /proc, Chromium or the PostgreSQL server.
      - name: Test the engine, the locks and the model
        if: runner.os != 'Linux'
        run: |
          cargo test --locked --workspace --exclude=loci-node
          npm test -- native/ embed/bundled embed/tokens graph/model graph/transactions \
            graph/walks reliability/erasure reliability/processes

      - name: Pack, and test the split packages in an empty project
        env:
          TAG: ${{ github.ref_type == 'tag' && github.ref_name || '' }}
        run: npm run release -- "$TAG"
      # Every platform has made and tested the shared package. One copy is kept.
      - if: matrix.platform != 'linux-x64'
        run: rm release/split/locidb-[0-9]*.tgz
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.platform }}
          path: release/
          if-no-files-found: error
          compression-level: 0

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: release
          merge-multiple: true
      - name: Draft a release with the archives
        working-directory: release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          tar -cf registry-packages.tar -C split .
          sha256sum -- *.tgz *.tar > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes -- *.tgz *.tar SHA256SUMS
