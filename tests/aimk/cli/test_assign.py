"""`--save` and `aimk assign`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

# As this version wrote it. Later ones must read it, and label as it did.
VERSION_1 = {
    "format": "aimk-model",
    "version": 1,
    "reading": {"missing": "mean", "header": None, "decimal": None, "sheet": None, "encoding": None},
    "unnamed_columns": None,
    "numbers": ["x"],
    "categories": [{"name": "plan", "levels": ["free", "pro"]}],
    "fills": [19.0, 0.5, 0.5],
    "offsets": [10.0, 0.0, 0.0],
    "divisors": [5.0, 1.0, 1.0],
    "far": 1.5,
    "centers": [[-1.0, 1.0, 0.0], [1.0, 0.0, 1.0]],
}


def labels(path):
    return pd.read_csv(path).cluster.fillna(-1).tolist()


@pytest.mark.parametrize(
    "flags", ["--missing mean", "--missing drop --scale --categories plan", "--columns age --no-refine"]
)
def test_the_training_file_gets_its_labels_in_any_order_and_format(aimk, customers, flags):
    customers.loc[[3, 40], "income"] = customers.loc[7, "plan"] = None
    customers.to_csv("missing.csv", index=False)
    aimk(f"cluster missing.csv -k 7 {flags} --save model.json --out fit.csv")
    turned = customers[customers.columns[::-1]].rename(columns=str.upper).assign(new=0.5)
    turned.to_csv("turned.csv", sep=";", decimal=",", index=False)
    turned.to_parquet("turned.parquet")
    for name in ("missing.csv", "fit.csv", "turned.csv", "turned.parquet"):
        aimk(f"assign model.json {name} --out again.tsv")
        assert pd.read_csv("again.tsv", sep="\t").cluster.fillna(-1).tolist() == labels("fit.csv")


def test_names_that_are_numbers_are_found_in_any_order(aimk):
    frame = pd.DataFrame(np.random.RandomState(0).randint(0, 90, (20, 3)), columns=["7", "50", "30"])
    frame.to_csv("fit.csv", index=False)
    frame[["30", "7", "50"]].to_csv("new.csv", index=False)
    aimk("cluster fit.csv -k 3 --header --save model.json --out a.csv")
    assert "with --header" in aimk("assign model.json new.csv --out b.csv").err
    assert labels("a.csv") == labels("b.csv")


def test_an_option_of_the_fit_gives_way_to_a_file_that_it_does_not_suit(aimk):
    Path("fit.csv").write_text("x;y\n1.200;1\n800;2\n9.000;1\n")
    Path("new.csv").write_text("x,y\n8000.5,1\n")
    aimk("cluster fit.csv -k 2 --decimal , --save model.json --out a.tsv")
    aimk("assign model.json fit.csv --out b.tsv")
    aimk("assign model.json new.csv --out c.csv")
    assert Path("a.tsv").read_text() == Path("b.tsv").read_text()
    assert labels("c.csv") == [int(Path("a.tsv").read_text().split()[-1])]


def test_files_without_names_are_matched_by_order_if_they_are_as_wide(aimk):
    X = np.random.RandomState(0).rand(20, 3).astype(np.float32)
    np.save("fit.npy", X)
    np.save("wider.npy", np.c_[X, X])
    aimk("cluster fit.npy -k 4 --save model.json --out a.csv")
    assert "matched by their order" in aimk("assign model.json fit.npy --out b.csv").err
    assert labels("a.csv") == labels("b.csv")
    assert "it has 6 columns" in aimk("assign model.json wider.npy", 1).err


@pytest.mark.parametrize("flags", ["", "--scale"])
def test_a_sparse_file_may_lack_features_and_bring_new_ones(aimk, flags):
    Path("fit.svm").write_text("1 1:9 900000:1\n1 1:8\n2 7:9\n2 7:8 800000:1\n")
    Path("new.svm").write_text("0 7:9 500000:1\n0 1:8\n")
    aimk(f"cluster fit.svm -k 2 {flags} --save model.json --out a.csv")
    assert "'feature 500000': not in the model" in aimk("assign model.json new.svm --out b.csv").err
    assert labels("b.csv") == labels("a.csv")[2:0:-1]


def test_the_papers_ties_are_settled_as_the_saved_model_settles_them(aimk):
    np.save("grid.npy", np.indices((5, 5)).reshape(2, -1).T)
    n_moved = 0
    for k in range(2, 12):
        n_moved += "Moved" in aimk(f"cluster grid.npy -k {k} --no-refine --save model.json --out a.csv").err
        aimk("assign model.json grid.npy --out b.csv")
        assert labels("a.csv") == labels("b.csv")
    assert n_moved


def test_a_stored_model_reports_what_is_new(aimk):
    Path("model.json").write_text(json.dumps(VERSION_1))
    Path("new.csv").write_text("plan,x\nFree,4\npro,16\ngold,6\npro,\nfree,900\n")
    warnings = aimk("assign model.json new.csv --out out.csv").err
    assert labels("out.csv") == [0, 1, 0, 1, 1]
    assert "has not seen: 'gold' (row 4)" in warnings
    assert "1 row of 5 (row 6)" in warnings
    assert "has no value" in aimk("assign model.json new.csv --missing error", 1).err
    Path("new.csv").write_text("y,z\n1,2\n")
    assert "needs 'x', 'plan', which it lacks" in aimk("assign model.json new.csv", 1).err


def test_one_new_row_is_enough(aimk, customers):
    aimk("cluster customers.csv -k 3 --scale --save model.json --out fit.csv")
    customers[4:5].to_csv("one.csv", index=False)
    assert "warning" not in aimk("assign model.json one.csv --out out.csv").err
    assert labels("out.csv") == labels("fit.csv")[4:5]


def test_a_damaged_or_newer_model_costs_one_line(aimk):
    Path("new.csv").write_text("x,plan\n1,pro\n")
    wrong = [False, "x", [], [[]], {}, [1, 2], [None] * 3, [np.nan] * 3, [10**400] * 3, -1.5, [{"name": []}]]
    texts = [json.dumps(VERSION_1 | {key: value}) for key in VERSION_1 for value in wrong]
    texts += [
        json.dumps({name: value for name, value in VERSION_1.items() if name != key}) for key in VERSION_1
    ]
    for text in [*texts, "", "[" * 100_000, json.dumps(VERSION_1)[:-30], "x,y\n1,2\n"]:
        Path("model.json").write_text(text)
        (line,) = aimk("assign model.json new.csv", 1).err.splitlines()
        assert line.startswith("aimk: error: model.json: ")
    Path("model.json").write_text(json.dumps(VERSION_1 | {"version": 3}))
    assert "newer version 3" in aimk("assign model.json new.csv", 1).err
