"""`load_model` gives what `aimk assign` gives."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

from aimk import load_model
from aimk._cli import run_command

pytestmark = pytest.mark.filterwarnings("ignore:Far from every centre")


@pytest.fixture
def fitted(tmp_path, monkeypatch):
    """Fits a file, and returns the model with the labels that the command assigns."""
    monkeypatch.chdir(tmp_path)

    def fit(name, flags):
        assert run_command(f"cluster {name} -k 5 {flags} --save m.json".split()) == 0
        assert run_command(f"assign m.json {name} --out out.csv".split()) == 0
        return load_model("m.json"), pd.read_csv("out.csv").cluster.fillna(-1).tolist()

    return fit


@pytest.fixture
def frame(fitted):
    generator = np.random.RandomState(0)
    frame = pd.DataFrame(
        {"age": generator.randint(18, 80, 40), "spend": generator.lognormal(4, 1, 40).round(2)}
    )
    frame["plan"] = generator.choice(["free", "pro"], 40)
    frame.loc[3, "spend"] = frame.loc[9, "plan"] = None
    frame.to_csv("in.csv", index=False)
    return frame


@pytest.mark.parametrize("missing", ["drop", "mean"])
def test_frames_go_by_name_and_arrays_by_position(fitted, frame, missing):
    model, labels = fitted("in.csv", f"--scale --log spend --categories plan --missing {missing}")
    assert (-1 in labels) == (missing == "drop")
    assert model.columns == ["age", "spend", "plan"]
    original = frame.copy()
    for X in (
        frame,
        frame[["plan", "spend", "age"]].rename(columns=str.upper).assign(other=[1, "a", None, {}] * 10),
        frame.convert_dtypes().astype({"plan": "category"}).set_index("age"),
        pa.table(frame),
        frame.to_numpy(),
        frame.to_numpy().tolist(),
        pd.DataFrame(frame.to_numpy()),
    ):
        assert model.predict(X).tolist() == labels
    pd.testing.assert_frame_equal(frame, original)
    assert pickle.loads(pickle.dumps(model)).predict(frame[4:5]).tolist() == labels[4:5]
    assert model.predict(frame[:0]).tolist() == []
    assert model.predict(frame[3:4]).tolist() == labels[3:4]
    assert model.predict([[None] * 3]).tolist() == [-1]


def test_models_of_files_without_names(fitted):
    X = np.random.RandomState(0).rand(30, 3)
    np.save("in.npy", X)
    model, labels = fitted("in.npy", "--ignore 2")
    for given in X, X[:, [0, 2]], pd.DataFrame(X, columns=list("abc")), sparse.csr_array(X):
        assert model.predict(given).tolist() == labels
    wide = sparse.hstack([sparse.csr_array((30, 200_000)), sparse.csr_array(X)], format="csr")
    sparse.save_npz("in.npz", wide)
    model, labels = fitted("in.npz", "")
    assert model.predict(wide).tolist() == labels


def test_bad_input_is_named(fitted, frame):
    model, _ = fitted("in.csv", "--log spend --missing mean")
    for X, cause in (
        (frame[["age"]], "needs 'spend'"),
        (np.ones((2, 3)), "X has 3 columns, and the model takes 2: 'age', 'spend'"),
        (np.ones(2), "must be a table"),
        ([[30, -1]], r"row 1, column 2 \('spend'\): -1 is negative"),
        ([[30, np.inf]], "not a finite number"),
        ([[30, "much"]], "not a finite number"),
    ):
        with pytest.raises(ValueError, match=cause):
            model.predict(X)
    for path in "in.csv", Path("nowhere.json"):
        with pytest.raises(ValueError, match=f"^{path}: "):
            load_model(path)
