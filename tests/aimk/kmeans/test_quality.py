"""The default fit against scikit-learn's `KMeans` on many shapes of data, and against the best known SSE."""

import os

import numpy as np
import pytest
from sklearn.cluster import KMeans

from aimk import AIMKMeans
from experiments.analysis.printed import best_known_sses
from tests.aimk.kmeans.shapes import assert_is_consistent, random_problem, sse_about
from tests.support import real_data

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:Number of distinct clusters")

N_RANDOM_PROBLEMS = int(os.environ.get("AIMK_RANDOM_PROBLEMS", "27"))


def sse_of_kmeans(X, weights, k, seed=0):
    return sse_about(X, KMeans(k, random_state=seed).fit(X, sample_weight=weights).cluster_centers_, weights)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(N_RANDOM_PROBLEMS))
def test_a_random_problem_ends_within_2_percent_of_three_kmeans_runs(seed):
    X, weights, k = random_problem(seed)
    model = AIMKMeans(k).fit(X, sample_weight=weights)
    assert_is_consistent(model, X, weights)
    assert model.inertia_ <= 1.02 * np.mean([sse_of_kmeans(X, weights, k, run) for run in range(3)])


@pytest.mark.parametrize(("seed", "effort"), [(0, 1), (1, 1), (2, 0.1), (3, 0.001)])
def test_many_small_far_groups_are_all_found(seed, effort):
    random, sizes = np.random.default_rng(seed), [10_000] * 3 + [3] * 50
    X = (100 * random.normal(size=(53, 10))).repeat(sizes, axis=0) + random.normal(size=(sum(sizes), 10))
    model = AIMKMeans(53, effort=effort).fit(X)
    assert model.inertia_ <= sse_of_kmeans(X, None, 53) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_wide_weights_in_many_features(seed):
    random = np.random.default_rng(seed)
    X, weights = random.normal(size=(200, 1000)), 10 ** random.uniform(-6, 6, 200)
    model = AIMKMeans(120).fit(X, sample_weight=weights)
    assert model.inertia_ <= sse_of_kmeans(X, weights, 120) * (1 + 1e-9)


@pytest.mark.slow
def test_the_mean_gap_to_the_best_known_sse():
    known = best_known_sses()
    arrays = {name: real_data(name).X for name in {name for name, _ in known}}
    gaps = [AIMKMeans(k).fit(arrays[name]).inertia_ / best - 1 for (name, k), best in known.items()]
    assert len(gaps) == 75
    assert np.mean(gaps) <= 0.0005
