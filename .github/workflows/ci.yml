name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: .ci/run
        env:
          # Ubuntu's AppArmor rules let the installed Chrome start its sandbox, which a loose build of Chromium may not.
          CHROMIUM: google-chrome
