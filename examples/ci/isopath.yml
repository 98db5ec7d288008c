# Shows isopath's findings in GitHub's code scanning. Copy it to .github/workflows, in a project that has isopath among its devDependencies.
name: isopath

on: [push, pull_request]

permissions:
  contents: read
  security-events: write

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
      - run: npm ci
      - run: npx --no isopath check --format sarif > isopath.sarif
      # An error fails the step above, and is uploaded all the same.
      - if: ${{ !cancelled() }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: isopath.sarif
