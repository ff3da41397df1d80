"""Real data, files and processes for the tests."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import pytest

from experiments.data.catalogue import read_entry
from experiments.data.fetcher import Fetcher

ROOT = Path(__file__).parents[1]
MIRROR = Path(os.environ["AIMK_DATA_MIRROR"]).resolve() if os.environ.get("AIMK_DATA_MIRROR") else None


def skip_unless_at_hand(name):
    entry = read_entry(name)
    if not entry.builtin and not (MIRROR and all((MIRROR / file["path"]).exists() for file in entry.files)):
        pytest.skip("needs a data set that is not in the folder AIMK_DATA_MIRROR (see docs/reproducing.md)")


def real_data(name):
    skip_unless_at_hand(name)
    with mock.patch.dict(os.environ, AIMK_DATA_MIRROR=str(MIRROR or "")):
        return Fetcher({}).load(read_entry(name))


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def start_python(*arguments, cwd=None, stdin=subprocess.DEVNULL, **environment):
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        stdin=stdin,
        env=os.environ | {key: str(value) for key, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        errors="replace",
    )


def finish(process, status=0, seconds=300):
    """What the process printed on both streams. The time limit only turns a hang into a failure."""
    try:
        output = "".join(process.communicate(timeout=seconds))
    finally:
        process.kill()
    assert process.returncode == status, output
    assert "Traceback" not in output, output
    return output


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
