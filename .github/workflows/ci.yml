name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last is the default, and the oldest that the server supports. It deploys on 3.12, and 3.10 is for sdk/.
          python-version: |
            3.10
            3.12
            3.11
      - uses: actions/setup-node@v4
        with:
          node-version: 20 # the newest that soketi's native module is built for
      - uses: mamba-org/setup-micromamba@v2 # for Kvrocks
      # One test makes a small disk of its own, which needs a user namespace.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run
