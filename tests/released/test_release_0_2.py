"""The output folders and the saved model of commit cfa4e31 still work. That code made the folder `0.2`.

Of each run, it keeps only the files that are read.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from aimk import bench, load_model
from aimk._cli import run_command
from tests.support import read_csv


@pytest.fixture(autouse=True)
def _stored(harness, monkeypatch):
    shutil.copytree(Path(__file__).with_name("0.2"), harness.folder, dirs_exist_ok=True)
    harness.write("mine.py", harness.read("mine.txt"))
    monkeypatch.chdir(harness.folder)


def test_a_study_loads_whole():
    results = bench.load_results("study")
    pd.testing.assert_frame_equal(results.runs, pd.read_csv("study/runs.csv"))
    shown = [[cell.split()[0] for cell in list(row.values())[1:]] for row in read_csv("study/study_ari.csv")]
    assert results.table("ari").map("{:.4f}".format).values.tolist() == shown[:-1]
    traced = results.clustering("wine", "start", k=2, shift=1, repetition=1)
    stored = results.runs.query("""k == 2 and params == '{"shift": 1}' and metric == 'largest'""")
    assert pd.Series(traced.labels).value_counts().max() == stored.value.iloc[1]


def test_a_study_is_checked(harness):
    assert f"None of {len(read_csv('study/runs.csv'))} stored values moved" in harness.run("check=study")
    harness.write("mine.py", harness.read("mine.py").replace("+ shift", "* shift"))
    harness.run("check=study", status=1)


def test_a_table_of_the_paper_is_checked(harness):
    n_values = len(read_csv("table6/scores.csv") + read_csv("table6/measures.csv"))
    assert f"None of {n_values} stored values moved" in harness.run("check=table6")
    harness.write("mine.py", harness.read("mine.py").replace("+ shift", "* shift"))
    harness.run("check=table6", status=1)


@pytest.mark.filterwarnings("ignore:Far from every centre")
def test_a_saved_model_assigns_as_it_did():
    assigned = pd.read_csv("model/assigned.csv")
    assigned.drop(columns="cluster").to_csv("new.csv", index=False)
    assert run_command(["assign", "model/model.json", "new.csv", "--out", "again.csv"]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("again.csv"), assigned)
    with pytest.warns(UserWarning, match="has not seen: 'gold'"):
        assert load_model("model/model.json").predict(assigned).tolist() == assigned.cluster.tolist()
