"""What holds for every method in conf/algorithm/."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import make_blobs

from experiments.cells.methods import Methods
from experiments.cells.target import import_target, labels_from
from experiments.locations import CONF
from experiments.settings import names_in
from tests.strategies import make

METHODS = Methods({}).resolve(names_in(CONF / "algorithm"))


@pytest.fixture(params=METHODS, ids=lambda method: method.name)
def method(request):
    if request.param.requires:
        pytest.importorskip(request.param.requires, reason="needs the benchmark extra")
    return request.param


def run(method, X, k, seed):
    return labels_from(import_target(method.target, None), X, k, seed, method.params)


def test_repeatable_and_leaves_the_data_alone(method):
    original = make_blobs(150, 3, centers=4, cluster_std=3, random_state=0)[0]
    X = original.copy()
    first = run(method, X, 4, seed=1)
    # A method that runs once must not depend on its seed.
    assert_array_equal(run(method, X.copy(), 4, seed=1 if method.runs > 1 else 2), first)
    assert_array_equal(X, original)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_copes_with_duplicates_and_a_constant_feature(method):
    labels = run(method, np.column_stack([make("binary", 90, 3), np.ones(90)]), 3, seed=0)
    assert labels.shape == (90,)
    assert "dbscan" in method.name or set(labels) <= {0, 1, 2}
