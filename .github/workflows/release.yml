# Builds every package for a tag such as v0.2.0, drafts a release with them, and publishes the site on GitHub Pages.
# This workflow has not been run. In the repository's settings, the source of Pages must be GitHub Actions, and the
# environment github-pages must allow tags.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  address:
    runs-on: ubuntu-latest
    permissions:
      pages: read
    outputs:
      site: ${{ steps.pages.outputs.base_url }}/
    steps:
      - id: pages
        uses: actions/configure-pages@v5

  build:
    needs: address
    strategy:
      fail-fast: false
      matrix:
        include:
          # A program for Linux needs at least the C library that it was built with, so Debian 12 builds them.
          - { target: debian, runner: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { target: windows, runner: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { target: web, runner: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { target: wheel, runner: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { target: macos, runner: macos-latest, container: "" }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    env:
      CLOUDSKETCH_SITE: ${{ needs.address.outputs.site }}
    steps:
      - uses: actions/checkout@v4
      - if: matrix.target == 'macos'
        run: brew install librsvg && rustup default 1.95
      - run: packaging/build ${{ matrix.target }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: target/dist/${{ matrix.target }}

  release:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
      - run: cd web && zip --recurse-paths "../cloudsketch-${GITHUB_REF_NAME#v}-web.zip" .
      - run: >
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes
          debian/*.deb windows/*.zip windows/*-setup.exe wheel/*.whl macos/*.zip ./*-web.zip

  site:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: web
          path: web
      - uses: actions/upload-pages-artifact@v3
        with:
          path: web
      - id: deploy
        uses: actions/deploy-pages@v4
