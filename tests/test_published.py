"""The published run: what it claims, and that today's code still gives it."""

from collections import Counter

import pytest

from experiments.config.reading import names_in, read_yaml
from experiments.data.catalogue import read_entry
from experiments.locations import CATALOGUE, CONF
from tests.support import MIRROR, ROOT, finish, read_csv, skip_unless_at_hand, start_python

PUBLISHED = ROOT / "results" / "paper"
COMPARISON, RANDOM = "6 7 8", "kmeans kmeans++ kmedoids fcm ss"


@pytest.mark.parametrize(
    ("tables", "methods", "verdicts", "fewest"),
    [
        ("2 3 4", "aimk", "exact", 234),
        ("5", "aimk", "exact", 8),
        (COMPARISON, "aimk", "exact", 96),
        (COMPARISON, "sh", "exact", 45),
        (COMPARISON, "msti", "exact", 42),
        (COMPARISON, "sfdp", "exact", 39),
        (COMPARISON, RANDOM, "exact within-noise", 180),
        ("9 10 11", "kmeans kmeans++ aimk-rs", "exact within-noise", 33),
    ],
)
def test_enough_cells_match_the_paper(tables, methods, verdicts, fewest):
    wanted = {"table": tables, "algorithm": methods, "verdict": verdicts}
    rows = [row for row in read_csv(PUBLISHED / "scores.csv") if row["threshold"] in ("", "max")]
    assert sum(all(row[key] in values.split() for key, values in wanted.items()) for row in rows) >= fewest


def test_the_readme_counts_the_published_verdicts():
    counts = Counter(row["verdict"] for row in read_csv(PUBLISHED / "scores.csv"))
    claim = (
        "{total} scores, {exact} are exact, {within-noise} are within noise, {differs} differ, and {missing}"
    )
    assert claim.format(total=counts.total(), **counts) in " ".join((ROOT / "README.md").read_text().split())


@pytest.fixture(scope="module")
def recomputed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("regression")
    small = [
        name for name in read_yaml(CONF / "config.yaml")["sets"]["normal"] if read_entry(name).rows < 1000
    ]
    arguments = [
        f"parts=[{','.join(f'table{number}' for number in range(2, 12))},fair,initializers,transfer]",
        # scikit-learn's k-means, on which bkmeans builds, gives other scores on another BLAS kernel.
        "grids.initializers.algorithms=[aimk-plain,aimk-refined,var-part]",
        # On the larger sets, this one experiment would take as long as all the others.
        f"grids.transfer.datasets=[{','.join(small)}]",
    ]
    environment = {"AIMK_CACHE_DIR": folder / "cache", "AIMK_DATA_MIRROR": MIRROR or ""}
    finish(start_python("-m", "experiments.run", *arguments, cwd=folder, **environment), seconds=3600)
    return folder / "results" / "local"


def rows_of(folder, file, dataset):
    columns = ("table", "algorithm", "lambda", "threshold", "metric")
    return {tuple(map(row.get, columns)): row for row in read_csv(folder / file) if row["dataset"] == dataset}


@pytest.mark.regression
@pytest.mark.xdist_group("regression")
@pytest.mark.parametrize("dataset", names_in(CATALOGUE))
def test_scores_recomputed_from_an_empty_cache(recomputed, dataset):
    skip_unless_at_hand(dataset)
    scores, published = (rows_of(folder, "scores.csv", dataset) for folder in (recomputed, PUBLISHED))
    assert scores.keys() == published.keys()
    assert [key for key, row in scores.items() if not row["value"]] == [], "skipped, with the data at hand"
    matched = [key for key, row in published.items() if row["verdict"] in ("exact", "within-noise")]
    assert [key for key in matched if scores[key]["verdict"] != published[key]["verdict"]] == []
    measures, published = (rows_of(folder, "measures.csv", dataset) for folder in (recomputed, PUBLISHED))
    assert measures, "skipped, with the data at hand"
    if published:  # Else the published run lacked this set.
        values = {key: float(row["value"]) for key, row in measures.items()}
        assert values == pytest.approx({key: float(published[key]["value"]) for key in values}, rel=1e-8)
