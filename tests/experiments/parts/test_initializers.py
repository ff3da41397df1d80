import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import make_blobs

from aimk import AIMKMeans
from baselines import search
from experiments.parts import initializers
from tests.experiments.parts.made_up import made_up_results, variants


@pytest.mark.parametrize("init", ["k-means++", "random"])
def test_the_search_finds_clear_groups_from_any_start(init):
    X = make_blobs(3000, 5, centers=20, cluster_std=0.2, random_state=0)[0]
    assert_array_equal(search.cluster(X, 20, 0, init), AIMKMeans(20).fit_predict(X))


def test_the_findings_say_what_the_start_adds():
    sses = {"aimk-refined": (100, 100), "search-kmeans++": (121, 100), "search-random": (100, 81)}
    datasets = ["wine", "zoo"]

    def score(name, variant, metric):
        return sses[variant.method.name][datasets.index(name)] if metric == "sse" else 1

    grid = [variant for name in sses for variant in variants(name)]
    results = made_up_results(datasets, {"initializers": grid}, score)
    from_kmeans_plus_plus, from_random_rows = initializers.build(results).findings
    assert from_kmeans_plus_plus.headline == (
        "By SSE on Wine and Zoo, our search ends 1.1000 times as high from k-means++ as from AIMK's start "
        "(λ=auto)."
    )
    assert "lower on 1, and over 0.1% higher on 0" in from_kmeans_plus_plus.text
    assert "0.9000 times as high from random rows" in from_random_rows.headline
    assert "lower on 0, and over 0.1% higher on 1" in from_random_rows.text
