from experiments.benchmark import stream


def test_the_table_compares_both_orders_with_the_whole_fit(monkeypatch):
    monkeypatch.setattr(stream, "best_seconds", lambda *_: [2.0, 3.0, 1.0])
    table = stream.stream_table(1000)
    rows = {row[0].text: [cell.text for cell in row[1:]] for row in table.rows}
    assert list(rows) == [
        "tall, as given",
        "tall, sorted",
        "small patches, as given",
        "small patches, sorted",
    ]
    whole, time, sse, its_time, its_sse = rows["small patches, sorted"]
    assert (whole, time, its_time) == ("2.00", "1.50", "0.50")
    assert 0.9 < float(sse) < 1.1 < float(its_sse)
