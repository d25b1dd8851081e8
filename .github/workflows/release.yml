# A tag such as v0.2.0 publishes the page, and makes a release with an archive for each system.
# In the repository's settings, Pages must take its source from Actions, and its environment must allow these tags.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - name: The tag names the version
        run: grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: rustup update stable && scripts/test --quiet && scripts/test-exports && scripts/web --build
      - uses: actions/upload-pages-artifact@v5
        with:
          path: target/web

  page:
    needs: check
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    outputs:
      address: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

  package:
    needs: page
    strategy:
      matrix:
        include:
          # The older the C library that it is built with, the more systems it runs on.
          - { runner: ubuntu-24.04, container: "almalinux:8", target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04, target: x86_64-pc-windows-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15, target: x86_64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    steps:
      - if: matrix.container
        run: |
          dnf install -y gcc binutils git tar gzip
          curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal
          echo "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - uses: actions/checkout@v7
      - run: rustup update stable && scripts/package ${{ matrix.target }}
        env:
          SEPINN_PAGE: ${{ needs.page.outputs.address }}
      - uses: actions/upload-artifact@v7
        with:
          name: sepinn-${{ matrix.target }}
          path: |
            target/package/*.tar.gz
            target/package/*.zip

  release:
    needs: package
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: sepinn-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes sepinn-*
        env:
          GH_TOKEN: ${{ github.token }}
