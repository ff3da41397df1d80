"""`--log`, `--distance`, and the warning on a cluster of a handful of rows."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.metrics import silhouette_score


@pytest.fixture
def spending(aimk):
    """Three tiers of spending, with zeros and two very large customers, also in `spending.csv`."""
    generator, tier = np.random.RandomState(0), np.arange(150) % 3
    frame = pd.DataFrame(
        {
            "spend": generator.lognormal(1 + 3 * tier, 0.3).round(2),
            "visits": generator.gamma(9, 0.5 + tier).round(1),
            "n": generator.randint(0, 4, 150),
        }
    )
    frame.loc[[0, 3], "spend"], frame.loc[[8, 20], "spend"] = 0, [90_000, 95_000]
    frame.to_csv("spending.csv", index=False)
    return frame


@pytest.mark.parametrize(
    "flags", ["-k 3", "-k 2-4 --scale --missing drop", "-k 7 --scale --missing mean --weights n"]
)
def test_log_gives_the_clusters_of_the_logged_file_and_the_means_of_the_own(aimk, spending, flags):
    if "--missing" in flags:
        spending.loc[10::9, "spend"] = None
    spending.to_csv("own.csv", index=False)
    spending.assign(spend=np.log1p(spending.spend)).to_csv("logged.csv", index=False)
    aimk(f"cluster logged.csv {flags} --out expected.csv --distance")
    aimk(f"cluster own.csv {flags} --log SPEND --out found.csv --distance --save m.json --centers c.csv")
    aimk("assign m.json own.csv --out again.csv --distance")
    expected, found = pd.read_csv("expected.csv"), pd.read_csv("found.csv")
    assert_allclose(found[["cluster", "distance"]], expected[["cluster", "distance"]], atol=1e-12)
    assert Path("again.csv").read_text() == Path("found.csv").read_text()
    if "mean" not in flags:
        assert_allclose(pd.read_csv("c.csv").spend, found.groupby("cluster").spend.mean())


def test_the_profiles_judge_by_the_logarithms_and_show_the_files_units(aimk, spending):
    printed = aimk("cluster spending.csv -k 3 --columns spend --log spend --plot")
    low = spending.spend[::3].mean()
    assert f"low spend {low:.2f} (all: {spending.spend.mean():,.0f})" in printed.out
    assert "warning" not in printed.err


def test_only_a_model_that_an_older_release_would_misapply_has_the_new_version(aimk, spending):
    for flags, version in ("--scale --strict", 1), ("--log spend", 2), ("--na -1 --missing drop", 2):
        aimk(f"cluster spending.csv -k 3 {flags} --save m.json")
        stored = json.loads(Path("m.json").read_text())
        assert (stored["version"], "log" in stored, "na" in stored["reading"]) == (
            version,
            *[version > 1] * 2,
        )
    for damage in {"log": ["other"]}, {"log": None}, {"reading": stored["reading"] | {"na": "x"}}:
        Path("m.json").write_text(json.dumps(stored | damage))
        assert "the model is damaged" in aimk("assign m.json spending.csv", 1).err


def test_a_model_keeps_its_marks_of_missing_values(aimk, spending):
    spending.loc[4, "visits"] = -999
    spending.to_csv("fit.csv", index=False)
    aimk("cluster fit.csv -k 3 --na -999 --na -- --missing drop --decimal . --save m.json")
    Path("new.csv").write_text("spend;visits;n\n1,5;2;1\n1;-999;1\n1;--;1\n1;gone;1\n")
    assert "Dropped 3 rows" in aimk("assign m.json new.csv --na gone").err


def test_a_refit_keeps_the_logarithms(aimk, spending):
    aimk("cluster spending.csv -k 3 --columns spend --log spend --save m.json --out a.csv")
    spending.assign(spend=(1 + spending.spend) * 1.5 - 1).to_csv("later.csv", index=False)
    printed = aimk("cluster later.csv --start m.json --save m.json --out b.csv --log spend")
    assert pd.read_csv("a.csv").cluster.equals(pd.read_csv("b.csv").cluster)
    assert len(re.findall(rf"{np.log(1.5):.3f}  spend [\d.,]+ -> ", printed.out)) == 3
    assert json.loads(Path("m.json").read_text())["log"] == ["spend"]
    assert "takes no logarithm of 'visits'" in aimk("cluster later.csv --start m.json --log visits", 1).err


def test_what_has_no_logarithm_is_named(aimk, spending):
    aimk("cluster spending.csv -k 3 --log spend --save m.json")
    spending.loc[2, "visits"], spending.loc[5, "spend"] = None, -0.5
    spending.assign(note="a").to_csv("bad.csv", index=False)
    for command in (
        "cluster bad.csv -k 3 --log spend",
        "assign m.json bad.csv",
        "cluster bad.csv --start m.json",
    ):
        assert (
            "bad.csv: row 7, column 1 ('spend'): -0.5 is negative" in aimk(f"{command} --missing drop", 1).err
        )
    assert "and not 'note'" in aimk("cluster bad.csv -k 3 --missing drop --log note", 1).err
    (spending[6:] / 1e6).to_csv("small.csv", index=False)
    assert "hardly changes 'spend'" in aimk("cluster small.csv -k 3 --log spend").err


def test_a_sparse_file_is_logged_as_the_dense_one(aimk):
    X = sparse.random(60, 3000, 0.002, random_state=0, format="lil")
    X[::2, 1] = 900
    sparse.save_npz("s.npz", X.tocsr())
    np.save("d.npy", X.toarray())
    found = [aimk(f"cluster {name} -k 2 --log 2").out.splitlines()[1] for name in ("s.npz", "d.npy")]
    assert found[0] == found[1]


def test_a_handful_of_rows_is_named_with_advice_that_works(aimk, spending):
    assert "has only 2 rows (rows 10, 22). Check for mistakes. If the values are right, try --log spend" in (
        aimk("cluster spending.csv -k 3").err
    )
    spending.assign(spend=spending.spend - 1).to_csv("negative.csv", index=False)
    assert "'spend' also has negative ones" in aimk("cluster negative.csv -k 3").err
    spending.assign(n=np.where(spending.spend > 5e4, 100, 1)).to_csv("heavy.csv", index=False)
    assert "has only" not in aimk("cluster heavy.csv -k 2 --weights n").err


def test_a_far_value_is_named_and_spoils_no_silhouette(aimk):
    X = np.r_[make_blobs(60, 2, centers=[[0, 0], [10, 0], [5, 9]], random_state=0)[0], [[1e12, 0]]]
    pd.DataFrame(X, columns=["x", "y"]).to_csv("far.csv", index=False)
    printed = aimk("cluster far.csv -k 2-4")
    assert "row 62 alone makes up most of the variance of 'x'" in printed.err
    assert "has only 1 row (row 62)" in printed.err
    aimk("cluster far.csv -k 4 --out out.csv")
    expected = silhouette_score(cdist(X, X), pd.read_csv("out.csv").cluster, metric="precomputed")
    assert printed.out.splitlines()[3].split()[2] == f"{expected:.3f}"


@pytest.mark.parametrize("source", ["csv", "xlsx", "parquet", "jsonl"])
@pytest.mark.parametrize("suffix", ["csv", "own"])
def test_the_distance_is_written_beside_a_column_of_that_name(aimk, source, suffix):
    frame = pd.DataFrame({"distance": [0.5, 2.5, None, 10.5, 11.5], "y": 0.5})
    frame.to_csv("in.csv", index=False)
    frame.to_excel("in.xlsx", index=False)
    frame.to_parquet("in.parquet")
    frame.to_json("in.jsonl", orient="records", lines=True)
    suffix = source if suffix == "own" else suffix
    aimk(f"cluster in.{source} -k 2 --missing drop --distance --out out.{suffix}")
    readers = {"csv": pd.read_csv, "xlsx": pd.read_excel, "parquet": pd.read_parquet}
    written = readers.get(suffix, lambda name: pd.read_json(name, lines=True))(f"out.{suffix}")
    assert list(written) == ["distance_input", "y", "cluster", "distance"]
    assert_allclose(written.distance, [1, 1, np.nan, 0.5, 0.5])


def test_the_distance_has_the_files_decimal_mark(aimk):
    Path("in.csv").write_text("x;y\n0,5;1\n1,5;1\n")
    aimk("cluster in.csv -k 1 --distance --out out.csv")
    assert Path("out.csv").read_text() == "x;y;cluster;distance\n0,5;1;0;0,5\n1,5;1;0;0,5\n"
