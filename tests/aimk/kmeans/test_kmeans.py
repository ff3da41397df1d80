import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

from aimk._kmeans import lloyd, refine
from tests import oracle
from tests.strategies import arrays, make


def some_rows(X, k, seed):
    """With replacement, so that clusters come out empty."""
    return X[np.random.RandomState(seed).randint(len(X), size=min(k, len(X)))]


@settings(max_examples=300)
@given(arrays(), st.integers(1, 12), st.integers(0, 99))
def test_equals_the_plain_loop(X, k, seed):
    start = some_rows(X, k, seed)
    centers, labels = oracle.kmeans(X, start)
    assert_array_equal(lloyd(X, start).labels, labels)
    assert_array_equal(lloyd(X, start).centers, centers)


@pytest.mark.parametrize("threads", ["1", "3"])
def test_equals_the_plain_loop_on_several_threads(threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    X = make("tenths", 30_000, 3)
    assert_array_equal(lloyd(X, X[:40]).labels, oracle.kmeans(X, X[:40])[1])


def test_equals_scikit_learn_where_nothing_ties():
    X = make_blobs(2000, 5, centers=6, cluster_std=3, random_state=0)[0]
    ours, theirs = lloyd(X, X[:6]), KMeans(6, init=X[:6], n_init=1, tol=0).fit(X)
    assert_array_equal(ours.labels, theirs.labels_)
    assert_allclose(ours.centers, theirs.cluster_centers_)
    assert ours.sse == pytest.approx(theirs.inertia_)


def test_a_row_stays_when_a_lower_centre_is_equally_near():
    # After one round the centres are 0 and 4, and the row at 2 belongs to the second.
    assert lloyd(np.array([[0.0], [2], [6]]), np.array([[0.0], [3]])).labels.tolist() == [0, 1, 1]


def test_an_empty_cluster_takes_the_farthest_row():
    assert lloyd(np.array([[0.0], [1], [2], [9]]), np.zeros((2, 1))).labels.tolist() == [0, 0, 0, 1]


@settings(max_examples=200)
@given(arrays(), st.integers(1, 12), st.integers(0, 99))
def test_refinement_never_raises_the_sse(X, k, seed):
    start = lloyd(X, some_rows(X, k, seed))
    result = refine(X, start)
    assert result.centers.shape == start.centers.shape
    assert result.sse <= start.sse
    assert_allclose(result.sse, np.square(X - result.centers[result.labels]).sum(), atol=1e-300)


def test_refinement_moves_a_wasted_centre():
    X = np.array([[0.0], [1], [100], [101], [200], [201]])
    stuck = lloyd(X, np.array([[0.0], [1], [150]]))
    assert (stuck.sse, refine(X, stuck).sse) == (10001, 1.5)
