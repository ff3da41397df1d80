import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread
from sklearn.datasets import load_wine
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

from aimk import AIMKMeans
from aimk._cli.main import main
from tests.support import MIRROR, read_csv, skip_unless_at_hand

WINE = load_wine(as_frame=True)
AWKWARD = 'code,=1+1,$\\b$,cluster\n007,-1,2,=2+2\n008,-2,?,@x\n009,50,9,"x|y, <b>"\n010,52,8,a_b & 5%\n'


@pytest.fixture
def cluster(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    WINE.frame.to_csv("wine.csv", index=False)
    (tmp_path / "awkward.csv").write_text(AWKWARD)

    def run(arguments, status=0):
        assert main(["cluster", *arguments.split()]) == status
        return "".join(capsys.readouterr())

    return run


def test_scores_against_the_label_and_writes_the_rows(cluster):
    output = cluster("wine.csv -k 3 --label target --scale --out out.csv --plot out.png")
    rows, expected = pd.read_csv("out.csv"), AIMKMeans(3).fit_predict(scale(WINE.data))
    pd.testing.assert_frame_equal(rows.drop(columns="cluster"), WINE.frame)
    assert adjusted_rand_score(rows["cluster"], expected) == 1
    assert "178 rows, 13 features" in output
    assert f"ARI {adjusted_rand_score(WINE.target, expected):.4f}" in output
    assert "warning" not in output
    assert imread("out.png").std() > 0


def test_the_papers_method_gives_the_papers_score(cluster):
    output = cluster("wine.csv -k 3 --label target --lam 0 --no-refine --sample-size all")
    assert "ACC 0.7022  RI 0.7187  F-measure 0.5835" in output
    assert "warning: 'proline' decides 99.8%" in output


def test_warns_of_the_id_in_breast_cancer(cluster):
    skip_unless_at_hand("breast-cancer")
    assert "'feature 1' decides 100.0%" in cluster(f"{MIRROR}/libsvm/binary/breast-cancer -k 2")


def test_text_stays_text_and_no_row_or_column_is_lost(cluster):
    for name in ("out.csv", "out.xlsx"):
        cluster(f"awkward.csv -k 2 --ignore code --missing drop --out {name} --plot out.svg")
    rows = read_csv("out.csv")
    assert list(rows[0]) == ["code", "'=1+1", "$\\b$", "cluster_input", "cluster"]
    assert list(rows[1].values()) == ["008", "-2", "?", "'@x", ""]
    assert [row["cluster_input"] for row in rows] == ["'=2+2", "'@x", "x|y, <b>", "a_b & 5%"]
    assert rows[0]["cluster"] != rows[2]["cluster"] == rows[3]["cluster"]
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [cell.value for cell in sheet[2][:4]] == ["007", -1, 2, "=2+2"]
    assert sheet["B1"].data_type == sheet["D2"].data_type == "s"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("nowhere.csv -k 2", "nowhere.csv: cannot be read"),
        ("wine.csv -k 500", "-k must be from 1 to the number of rows, 178"),
        ("wine.csv -k 3 --label kind", "no column 'kind'. The columns are: alcohol"),
        ("wine.csv -k 3 --out wine.csv", "is the input file"),
        ("wine.csv -k 3 --out labels.npy", "--out must end in"),
        ("wine.csv -k 3 --lam 2", "lam must be"),
    ],
)
def test_a_slip_costs_one_line(cluster, arguments, cause):
    assert cause in cluster(arguments, status=1).splitlines()[-1]
    assert pd.read_csv("wine.csv").shape == WINE.frame.shape
