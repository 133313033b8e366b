name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    container:
      # Debian 12 as root, which is what .ci/run expects.
      image: node:20-bookworm
      # Tests make network namespaces and mount a tmpfs, which Docker forbids by default.
      # Chromium wants more shared memory than Docker's 64 MB. --init reaps the servers that tests
      # kill, which would otherwise seem to be running still.
      options: >-
        --cap-add SYS_ADMIN --cap-add NET_ADMIN --security-opt apparmor=unconfined
        --shm-size 1g --init
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # The runner's user owns the checkout, and git refuses to work for root in another's.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
