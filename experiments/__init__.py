"""The harness: fetch data, plan cells, run and store them, then score, tabulate and report."""
