import pytest

from experiments.benchmark import blocks


def cells_of(table):
    return [dict(zip(table.columns, (cell.text for cell in row), strict=True)) for row in table.rows]


@pytest.mark.slow
def test_the_generated_array_is_fitted_within_its_limits(monkeypatch):
    fit = blocks._fit_in_new_process(0.05)
    monkeypatch.setattr(blocks, "_fit_in_new_process", lambda size: fit | {"seconds": size})
    _, large = cells_of(blocks.larger_than_memory_table(0.05))
    assert (large["Rows"], large["Blocks"], large["Growth"]) == ("125,000", "2", "10.0")
    assert 5 <= int(large["Reads of a block"]) <= 10
    assert 0.99 < float(large["SSE"]) < 1.005


def test_small_workloads_get_the_fit_in_memory(monkeypatch):
    monkeypatch.setattr(blocks, "find_spec", lambda name: None)
    monkeypatch.setattr(blocks, "best_seconds", lambda *calls: [1.0, 2.0])
    rows = cells_of(blocks.blocks_table(1000))
    assert [(row["Shape"], row["SSE"]) for row in rows] == [
        ("1,000 × 50", "1.0000"),
        ("1,000 × 48", "1.0000"),
    ]
