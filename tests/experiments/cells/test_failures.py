"""Methods that raise, crash or overrun."""

import subprocess
from pathlib import Path

from tests.experiments.project import ON_WINE
from tests.support import finish

SINGULAR = "import numpy as np\n\ndef start(X, k, seed):\n    return np.linalg.inv(np.zeros((len(X), 2)))\n"


def test_methods_that_raise_crash_or_overrun(project):
    bodies = {
        "raises": "raise ValueError('no luck')",
        "misshapen": "return X[:1]",
        "crashes": "import os; os._exit(7)",
        "sleeps": "import time; time.sleep(600)",
    }
    project.write(
        "bad.py", "".join(f"def {name}(X, k, seed):\n    {body}\n" for name, body in bodies.items())
    )
    arguments = ["+exp=table6", "datasets=[wine]", "algorithms=[aimk]", "cell_timeout=2"]
    arguments += [f"+algorithm.{name}.target=bad.{name}" for name in bodies]
    output = project.run(*arguments, status=1)
    assert "raises failed on wine: ValueError: no luck (bad.py, line 2)" in output
    assert "misshapen failed on wine: ValueError: expected centres of shape (3, 13)" in output
    assert "crashes failed on wine: its process died with status 7" in output
    assert "sleeps failed on wine: took over cell_timeout=2" in output
    row = project.table()["Wine"]
    assert [row[name] for name in ("AIMK λ=0", *bodies)] == [
        "0.7022",
        "failed",
        "failed",
        "failed",
        "timeout",
    ]
    # AIMK at λ = 0, 1 and auto, and the floor. No failure was stored.
    assert "4 stored, 100 to compute" in project.run(*arguments[:3], "add_algorithms=[bad.raises]", status=1)


def test_an_error_inside_numpy_is_told_once_with_the_users_own_line(project):
    project.write("mine.py", SINGULAR)
    output = project.run("+exp=quick", "algorithms=[aimk,mine.start]", status=1)
    assert output.count("LinAlgError") == 1
    assert f"(mine.py, line 4). The full traceback is in {Path('out/errors.log')}" in output
    assert "return np.linalg.inv" in project.read("out/errors.log")


def test_a_set_on_which_a_method_fails_is_named_as_left_out_of_the_ranks(project):
    project.write("mine.py", "def start(X, k, seed):\n    assert len(X) < 200\n    return X[:k]\n")
    project.run("+exp=quick", "algorithms=[aimk,mine.start]", status=1)
    for table in ("table6", "fair"):
        (note,) = [line for line in project.read(f"out/{table}.md").splitlines() if "Left out" in line]
        assert note.endswith(": Balance-scale.")


def test_inline_shows_the_whole_traceback(project):
    project.write("mine.py", SINGULAR)
    process = project.start(*ON_WINE, "algorithms=[mine.start]", "executor=inline")
    errors = process.communicate(timeout=300)[1]
    assert process.returncode == 1
    assert errors.count("Traceback (most recent call last)") == 1
    assert "return np.linalg.inv" in errors


def test_inline_stops_at_a_breakpoint(project):
    project.write("mine.py", "def start(X, k, seed):\n    breakpoint()\n    return X[:k]\n")
    arguments = ("+exp=table2", "datasets=[wine]", "runs=1", "algorithms=[mine.start]", "executor=inline")
    process = project.start(*arguments, stdin=subprocess.PIPE)
    process.stdin.write("p X.shape\ncontinue\n")
    assert "(178, 13)" in finish(process)
