"""A result is stored and served only under the code and data that made it."""

import os
import zipfile

import pytest

from tests.experiments.project import FROM_HELPER, ON_WINE, ONE_CLUSTER, PERFECT, POOR, TRUE_CLASSES
from tests.support import finish, read_csv, wait_until

ONE_WORKER = "executor.workers=1"


def rewrite_unnoticeably(path, old, new):
    """Python's cached bytecode is trusted if the file's size and time are the same."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new.ljust(len(old))))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("executor", ["local", "inline", "dask"])
def test_two_methods_whose_modules_have_the_same_names(project, executor):
    if executor == "dask":
        pytest.importorskip("distributed", reason="needs the dask extra")
    for folder, labels in (("a", ONE_CLUSTER), ("b", TRUE_CLASSES)):
        project.write(f"{folder}/m.yaml", f"name: {folder}\ntarget: method.cluster\n")
        project.write(f"{folder}/method.py", FROM_HELPER)
        project.write(f"{folder}/helper.py", f"LABELS = {labels}\n")
    arguments = ("+exp=table2", "datasets=[wine]", "algorithms=[a/m.yaml,b/m.yaml]")
    project.run(*arguments, f"executor={executor}", ONE_WORKER)
    assert (project.wine_score("a"), project.wine_score("b")) == (POOR, PERFECT)
    assert " 0 to compute" in project.run(*arguments)
    assert (project.wine_score("a"), project.wine_score("b")) == (POOR, PERFECT)


def test_two_files_of_one_name_are_told_apart_by_their_folders(project):
    for folder, labels in (("a", ONE_CLUSTER), ("b", TRUE_CLASSES)):
        project.write(f"{folder}/m.yaml", "target: method.cluster\n")
        project.write(f"{folder}/method.py", f"def cluster(X, k, seed):\n    return {labels}\n")
    project.run(*ON_WINE, "algorithms=[a/m.yaml,b/m.yaml]")
    assert (project.wine_score("m"), project.wine_score("b-m")) == (POOR, PERFECT)


def test_a_file_that_is_edited_during_a_run_and_then_restored(project):
    project.write(
        "mine.py",
        "import pathlib, time\n"
        "def cluster(X, k, seed):\n"
        "    pathlib.Path('started').touch()\n"
        "    while pathlib.Path('gate').exists():\n"
        "        time.sleep(0.02)\n"
        "    from helper import LABELS\n"
        "    return LABELS\n",
    )
    project.write("helper.py", f"LABELS = {ONE_CLUSTER}\n")
    project.write("gate", "")
    process = project.start("+exp=table2", "datasets=[wine]", "algorithms=[mine.cluster]", ONE_WORKER)
    wait_until((project.folder / "started").exists)
    project.write("helper.py", f"LABELS = {TRUE_CLASSES}\n")
    (project.folder / "gate").unlink()
    finish(process)
    project.write("helper.py", f"LABELS = {ONE_CLUSTER}\n")
    project.run("+exp=table2", "datasets=[wine]", "algorithms=[mine.cluster]")
    assert project.wine_score("cluster") == POOR


def test_a_helper_that_changes_inside_an_installed_package(project):
    project.write("site-packages/mylib/__init__.py", "")
    project.write("site-packages/mylib/method.py", FROM_HELPER.replace("helper", "mylib.helper"))
    project.write("site-packages/mylib/helper.py", f"LABELS = {TRUE_CLASSES}\n")
    arguments = ("+exp=table2", "datasets=[wine]", "algorithms=[mylib.method.cluster]", ONE_WORKER)
    installed = {"PYTHONPATH": project.folder / "site-packages"}
    project.run(*arguments, **installed)
    assert " 0 to compute" in project.run(*arguments, **installed)
    rewrite_unnoticeably(project.folder / "site-packages/mylib/helper.py", TRUE_CLASSES, ONE_CLUSTER)
    project.run(*arguments, **installed)
    assert project.wine_score("cluster") == POOR


@pytest.mark.parametrize(
    "loading",
    [
        "import sys; sys.path.append('lib'); from helper import LABELS",
        "from importlib import util\nspec = util.spec_from_file_location('h', 'lib/helper.py')\n"
        "h = util.module_from_spec(spec); spec.loader.exec_module(h); LABELS = h.LABELS",
    ],
    ids=["a changed path", "a file's path"],
)
def test_a_helper_that_no_import_line_leads_to(project, loading):
    project.write("mine.py", f"{loading}\ndef cluster(X, k, seed):\n    return LABELS\n")
    project.write("lib/helper.py", f"LABELS = {TRUE_CLASSES}\n")
    project.run(*ON_WINE, "algorithms=[mine.cluster]", ONE_WORKER)
    rewrite_unnoticeably(project.folder / "lib/helper.py", TRUE_CLASSES, ONE_CLUSTER)
    project.run(*ON_WINE, "algorithms=[mine.cluster]", ONE_WORKER)
    assert project.wine_score("cluster") == POOR


IN_OTHER_PROCESSES = """
import multiprocessing, runpy, subprocess, sys

def load():
    sys.path.append("lib")
    from helper import LABELS
    return LABELS

def in_pool(kind):
    with multiprocessing.get_context(kind).Pool(1) as pool:
        return pool.apply(load)

def a_default_pool(X, k, seed):
    return in_pool(None)

def a_spawned_pool(X, k, seed):
    return in_pool("spawn")

def command(X, k, seed):
    script = "import sys; sys.path.append('lib'); import helper; print(*helper.LABELS)"
    return list(map(int, subprocess.check_output([sys.executable, "-c", script]).split()))

def in_this_process(X, k, seed):  # scikit-learn starts a process here, to count the cores.
    from sklearn.cluster import KMeans
    return KMeans(k, random_state=seed).fit_predict(X)

def run_by_path(X, k, seed):
    return runpy.run_path("lib/helper.py")["LABELS"]

def through_joblib(X, k, seed):
    import joblib
    return joblib.Parallel(2)([joblib.delayed(load)()])[0]
"""


@pytest.mark.parametrize(
    ("executor", "unseen"),
    [
        ("local", ["a_default_pool"]),
        ("inline", ["a_default_pool", "a_spawned_pool", "command", "run_by_path", "through_joblib"]),
    ],
    ids=["local", "inline"],
)
def test_a_helper_that_loads_where_we_cannot_see_it(project, executor, unseen):
    project.write("mine.py", IN_OTHER_PROCESSES)
    project.write("lib/helper.py", f"LABELS = {TRUE_CLASSES}\n")
    methods = ",".join(f"mine.{name}" for name in [*unseen, "in_this_process"])
    arguments = ("+exp=table2", "datasets=[wine]", "runs=1", f"algorithms=[{methods}]")
    arguments += (f"executor={executor}", "++executor.workers=1")
    first = project.run(*arguments)
    assert {project.wine_score(name) for name in unseen} == {PERFECT}
    rewrite_unnoticeably(project.folder / "lib/helper.py", TRUE_CLASSES, ONE_CLUSTER)
    second = project.run(*arguments)
    assert {project.wine_score(name) for name in unseen} == {POOR}
    assert f"1 stored, {len(unseen)} to compute" in second
    assert first.count("mine.a_default_pool started a process") == 1


def test_a_helper_from_an_archive(project):
    project.write("mine.py", f"import sys; sys.path.append('lib.zip')\n{FROM_HELPER}")
    for labels, score in ((TRUE_CLASSES, PERFECT), (ONE_CLUSTER, POOR)):
        with zipfile.ZipFile(project.folder / "lib.zip", "w") as archive:
            archive.writestr("helper.py", f"LABELS = {labels}\n")
        project.run(*ON_WINE, "algorithms=[mine.cluster]", "executor=inline")
        assert project.wine_score("cluster") == score


def test_what_cannot_be_tracked_is_recomputed_on_request(project):
    project.write("mine.py", "def cluster(X, k, seed):\n    return eval(open('labels.txt').read())\n")
    project.write("labels.txt", ONE_CLUSTER)
    arguments = (*ON_WINE, "algorithms=[kmeans,mine.cluster]", ONE_WORKER)
    project.run(*arguments)
    project.write("labels.txt", TRUE_CLASSES)
    assert "2 stored, 2 to compute" in project.run(*arguments, "recompute=[cluster]")
    assert " 0 to compute" in project.run(*arguments)
    assert project.wine_score("cluster") == PERFECT


def test_a_repetition_has_one_seed_for_all_names_and_parameters(project):
    project.write(
        "mine.py",
        "import numpy as np\n"
        "def start(X, k, seed, spread=1):\n"
        "    return np.random.RandomState(seed).randint(k, size=len(X))\n",
    )
    arguments = [f"+algorithm.{name}.target=mine.start" for name in "abc"] + ["+algorithm.c.params.spread=1"]
    project.run("+exp=table2", "datasets=[wine]", "algorithms=[a]", *arguments, ONE_WORKER)
    scores = read_csv(project.folder / "out/scores.csv")
    assert len(scores) == 3
    assert len({(row["value"], row["sd"]) for row in scores}) == 1
    assert float(scores[0]["sd"]) > 0


def test_a_damaged_log_is_read_as_far_as_it_is_sound(project):
    arguments = ("+exp=table2", "datasets=[wine]", "algorithms=[kmeans]", ONE_WORKER)
    project.run(*arguments)
    (log,) = project.cell_logs()
    lines = log.read_bytes().splitlines(keepends=True)
    log.write_bytes(b"".join([*lines[:6], lines[6].replace(b"0.", b"9."), *lines[7:9], lines[9][:20]]))
    assert "6 stored, 4 to compute" in project.run(*arguments, out="again")
    assert project.read("again/scores.csv") == project.read("out/scores.csv")
