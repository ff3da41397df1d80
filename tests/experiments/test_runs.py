"""The command, as users run it and as things go wrong."""

import signal

import psutil
import pytest

from tests.experiments.server import closed_port, sources_at
from tests.support import finish, read_csv, wait_until

SMALL = ("+exp=quick", "algorithms=[aimk,kmeans]")
PROBED = ("+exp=table2", "datasets=[wine]", "algorithms=[probe.start]", "executor.workers=1")


def test_quick_runs_all_methods_and_other_tables_reuse_its_cells(project):
    output = project.run("+exp=quick")
    table = project.table()
    assert list(table) == ["Wine", "Balance-scale", "Rank", "Printed rank"]
    assert len(table["Wine"]) == 13
    assert (table["Wine"]["AIMK λ=0"], table["Printed rank"]["AIMK λ=0"]) == ("0.7022", "1.125")
    assert "**0.7079**" in project.read("out/table6.md")
    assert r"\textbf{0.7079}" in project.read("out/table6.tex")
    for text in (output, *map(project.read, ["out/table6.md", "out/table6.tex", "out/report.html"])):
        assert "HD is a reconstruction" in text
    header = "table,dataset,algorithm,lambda,threshold,metric,value,sd,runs,paper,verdict\n"
    assert project.read("out/scores.csv").startswith(header)
    assert " 0 to compute" in project.run("exp=table7", "datasets=[wine]", out="other")
    project.run("+exp=quick", "executor.workers=1", out="alone", cache="empty")
    assert project.results("alone") == project.results()


def test_without_a_network(project):
    with closed_port() as address:
        sources = [f"sources.{key}={url}" for key, url in sources_at(f"http://{address}").items()]
        arguments = ("+exp=table6", "algorithms=[aimk]", *sources)
        output = project.run(*arguments, AIMK_OFFLINE=0)
        assert "14 of 16" in project.run(*arguments, "require_all=true", AIMK_OFFLINE=0, status=2)
    assert output.count("14 of 16 data sets are missing") == output.count("AIMK_DATA_MIRROR") == 1
    assert (project.table()["Zoo"]["AIMK λ=0"], project.table()["Wine"]["AIMK λ=0"]) == ("missing", "0.7022")


def test_two_runs_on_one_empty_cache(project):
    for process in [project.start(*SMALL, out=out) for out in ("first", "second")]:
        finish(process)
    assert project.results("first") == project.results("second")


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_goes_on_where_it_was(project, stop, status):
    project.write("gate", "")
    process = project.start(*PROBED)
    wait_until(lambda: len(project.calls()) == 5)
    worker = psutil.Process(project.calls()[0][0])
    process.send_signal(stop)
    finish(process, status)
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    (project.folder / "gate").unlink()
    assert "4 stored, 6 to compute" in project.run(*PROBED)
    seeds = [seed for _, seed in project.calls()]
    assert (len(seeds), set(seeds[:4]) & set(seeds[4:])) == (11, set())
    project.run(*PROBED, out="undisturbed", cache="empty")
    assert project.read("out/scores.csv") == project.read("undisturbed/scores.csv")


def test_a_truncated_cell_is_computed_again(project):
    project.run(*SMALL)
    for path, length in zip(project.stored_cells(), (0, 10, 400), strict=False):
        path.write_bytes(path.read_bytes()[:length])
    assert " 3 to compute" in project.run(*SMALL, out="again")
    assert project.results("again") == project.results()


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
    for name in bodies:
        arguments += [f"+algorithm.{name}.target=bad.{name}", f"+algorithm.{name}.runs=1"]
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
    assert len(project.stored_cells()) == 4  # AIMK at λ = 0, 1 and auto, and the floor.


def test_a_method_over_the_memory_limit_is_skipped_with_its_reason(project):
    project.run("+exp=quick", "algorithms=[kmedoids]", "memory_limit_gb=0.001")
    assert [row["K-medoids"] == "skipped" for row in project.table().values()][:2] == [False, True]
    assert "needs 0.00313 GB, over memory" in project.read("out/table6.md")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("", "+exp=table6"),
        ("table6", "Write +exp=table6"),
        ("+exp=table6 +exp=table7", "'parts=[table6,table7]'"),
        ("+exp=tabel6", "Did you mean +exp=table6?"),
        ("+exp=table6 datasets=[Wien]", "Did you mean wine?"),
        ("+exp=table6 dataset=[wine]", "Did you mean datasets?"),
        ("+exp=quick algorithms=[aimc]", "Did you mean aimk?"),
        ("+exp=quick algorithms=[nowhere.init]", "No module named 'nowhere'"),
        ("+exp=quick lambdas=[2]", "in [0, 1]"),
        ("+exp=quick datasets=[lost.csv:kind]", "lost.csv: cannot be read"),
        ("+exp=quick executor.workers=0", "positive integer"),
    ],
)
def test_a_slip_costs_one_line(project, arguments, advice):
    assert advice in project.run(*arguments.split(), status=2).splitlines()[-1]


def test_multirun_gives_each_job_a_folder(project):
    project.run("--multirun", *SMALL, "seed=0,1")
    first, second = (read_csv(project.folder / "out" / job / "scores.csv") for job in "01")
    assert {a["algorithm"] for a, b in zip(first, second, strict=True) if a != b} == {"kmeans"}
