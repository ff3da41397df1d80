"""The paper's printed values, and the best known SSEs. They are only ever compared with ours."""

import csv
from functools import cache

from experiments.locations import PACKAGE

KEY_COLUMNS = ("table", "dataset", "algorithm", "lambda", "threshold", "metric")
# Section 3.2 of the paper averages 10 runs of each random baseline, and section 3.7 averages 100 of AIMK-RS.
PRINTED_RUNS = {"kmeans": 10, "kmeans++": 10, "kmedoids": 10, "fcm": 10, "ss": 10, "aimk-rs": 100}

Key = tuple[str, ...]


def _read(name: str) -> list[dict[str, str]]:
    with (PACKAGE / "paper" / name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@cache
def printed_scores() -> dict[Key, float]:
    return {tuple(row[column] for column in KEY_COLUMNS): float(row["value"]) for row in _read("scores.csv")}


def printed_ranks(table: int) -> dict[str, float]:
    return {
        row["algorithm"]: float(row["mean_rank"]) for row in _read("ranks.csv") if int(row["table"]) == table
    }


def best_known_sses() -> dict[tuple[str, int], float]:
    """By data set and k. docs/performance.md says where they come from."""
    return {(row["dataset"], int(row["k"])): float(row["sse"]) for row in _read("best-sse.csv")}


def printed_shapes() -> dict[str, list[int]]:
    columns = ("instances", "attributes", "classes")
    return {row["dataset"]: [int(row[column]) for column in columns] for row in _read("datasets.csv")}
