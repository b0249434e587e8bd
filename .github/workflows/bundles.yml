# UNTESTED: this workflow has never been run, and Inlay has never been built on macOS or Windows.
# The bundles that it makes are not signed.
name: macOS and Windows bundles (untested)

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: macos-latest, bundle: dmg, suffix: "" }
          - { os: windows-latest, bundle: nsis, suffix: .exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 180
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: npm ci --ignore-scripts

      - name: Build the command line
        run: cargo build --release --workspace --locked --bin inlay
      - name: Run the example flows
        run: for flow in flows/*.json; do target/release/inlay test "$flow"; done

      # Tauri bundles a second program if its file is named after the platform.
      - name: Bundle the app with the command line
        run: |
          mkdir dist
          cp "target/release/inlay${{ matrix.suffix }}" "dist/inlay-$(rustc --print host-tuple)${{ matrix.suffix }}"
          npx --yes @tauri-apps/cli@2 build --bundles ${{ matrix.bundle }} --config packaging/with-command-line.json

      - uses: actions/upload-artifact@v4
        with:
          name: inlay-${{ matrix.os }}
          if-no-files-found: error
          path: |
            target/release/bundle/dmg/*.dmg
            target/release/bundle/nsis/*.exe
