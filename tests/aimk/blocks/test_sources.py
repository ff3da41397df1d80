"""Blocks that Dask does not compute alike in each read."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from aimk import AIMKMeans
from aimk._blocks.sources import blocks_of

TABLE = pd.DataFrame({"x": np.arange(1.0, 201), "w": np.arange(1.0, 201), "key": np.arange(200) % 7})


def shuffled():
    return dd.from_pandas(TABLE, npartitions=4).shuffle("key", shuffle_method="disk")


@pytest.mark.filterwarnings("error:Weights count by position")
def test_a_column_of_weights_goes_through_the_shuffle_of_its_rows():
    frame = shuffled()
    blocks = blocks_of(frame[["x"]], frame["w"])
    assert sum(key[0].startswith("barrier-") for key in blocks.graph) == 1
    with dask.config.set(scheduler="threads", num_workers=4):
        assert blocks.reduce(lambda block: np.count_nonzero(block.X[:, 0] == block.weights)) == len(TABLE)


@pytest.mark.parametrize("weights", [TABLE["w"].to_numpy(), shuffled()["w"].values], ids=["numpy", "dask"])
def test_weights_that_miss_the_shuffle_of_their_rows_get_a_warning(weights):
    with pytest.warns(RuntimeWarning, match="shuffle of its own"):
        blocks_of(shuffled()[["x"]], weights)


def test_blocks_that_change_between_reads_are_refused():
    random = np.random.default_rng(0)
    X = da.zeros((100, 2), chunks=50).map_blocks(lambda block: random.random(block.shape))
    with pytest.raises(ValueError, match="other rows in one read than in another"):
        AIMKMeans(2).fit(X)
