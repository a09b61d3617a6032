name: Packages
on:
  workflow_dispatch:
  push: { tags: ["v*"] }
permissions: { contents: read }
jobs:
  gem:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: x86_64-linux-gnu, system: ubuntu-24.04 }
          - { platform: aarch64-linux-gnu, system: ubuntu-24.04-arm }
          - { platform: arm64-darwin, system: macos-15 }
          - { platform: x86_64-darwin, system: macos-15-intel }
          - { platform: x64-mingw-ucrt, system: windows-latest }
    runs-on: ${{ matrix.system }}
    defaults:
      run: { shell: bash }
    env:
      PLATFORM: ${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v5
      # It installs Node's official build, which the gem then holds.
      - uses: actions/setup-node@v5
        with: { node-version: 22 }
      - uses: ruby/setup-ruby@v1
        with: { ruby-version: "3.4" }
      - run: npm run package:gem
      - run: gem install --local ./ruby-visibility-*-"$PLATFORM".gem
      - run: ruby-visibility check examples/shop --fail-level none
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.platform }}
          path: ruby-visibility-*-${{ matrix.platform }}.gem
          if-no-files-found: error
  portable:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 22 }
      - uses: ruby/setup-ruby@v1
        with: { ruby-version: "3.4" }
      - run: npm run package:gem && rm ./*-linux-gnu.gem
      - run: npm run package
      - run: npm pack
      - uses: actions/upload-artifact@v5
        with:
          name: portable
          path: |
            ruby-visibility-*.gem
            ruby-visibility.vsix
            ruby-visibility-*.tgz
          if-no-files-found: error
