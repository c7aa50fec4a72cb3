name: Web

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:
    inputs:
      publish:
        description: Publish the page on GitHub Pages
        type: boolean

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup toolchain install 1.94 --profile minimal --component rustfmt,rust-src --target wasm32-unknown-unknown
      - run: rustup default 1.94
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq --no-install-recommends ffmpeg
      - run: cargo build --locked
      - run: bindings/js/build
      - run: CHROMIUM=$(command -v google-chrome) .ci/web --built
        env:
          PIXWRING_REQUIRE_ALL: "1"
      - run: npm pack
        working-directory: bindings/js
      - uses: actions/upload-artifact@v4
        with:
          name: npm-package
          path: bindings/js/pixwring-*.tgz
          if-no-files-found: error
      - uses: actions/upload-pages-artifact@v3
        with:
          path: web/dist

  publish:
    if: inputs.publish
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
