name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      AIMK_DATA_MIRROR: ${{ github.workspace }}/../mirror
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install uv
      - name: Fetch the data for the regression
        # If upstream is down, the tests still run, and list the sets that they skip.
        continue-on-error: true
        run: uv run python -m experiments.fetch --mirror "$AIMK_DATA_MIRROR"
      - run: .ci/run
