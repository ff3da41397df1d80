"""The verdicts of a whole run, counted and explained."""

from collections import Counter

from experiments.analysis.comparisons import Comparison
from experiments.analysis.printed import PRINTED_RUNS, Key
from experiments.analysis.results import Results
from experiments.analysis.verdicts import VERDICTS
from experiments.output.model import Entry, Finding, Section, Table, listed, plain_row, standing_by_count

_TABLE_GROUPS = {"2-4": range(2, 5), "6-8": range(6, 9), "9-11": range(9, 12)}


def _count_row(heading: str, comparisons: list[Comparison]) -> list[Entry]:
    counts = Counter(comparison.verdict for comparison in comparisons)
    cells = [Entry(str(counts[verdict]), verdict=verdict if counts[verdict] else "") for verdict in VERDICTS]
    n_explained = sum(bool(comparison.explained_by) for comparison in comparisons)
    return [*plain_row(heading, len(comparisons)), *cells, Entry(str(n_explained))]


def _group(key: Key, titles: dict[str, str]) -> str:
    table, _, method, _, threshold, _ = key
    if table == "5":
        return f"Table 5, {'Max' if threshold == 'max' else 'Min and Mean'}"
    tables = next(name for name, numbers in _TABLE_GROUPS.items() if int(table) in numbers)
    return f"{titles[method]} in Tables {tables}"


def _verdict_table(results: Results, judged: list[Comparison]) -> Table:
    methods = {method.name: method for grid in results.grids.values() for method in grid.methods}
    titles = {name: method.title for name, method in methods.items()}
    groups: dict[str, list[Comparison]] = {}
    for comparison in judged:
        groups.setdefault(_group(comparison.key, titles), []).append(comparison)
    columns = ["Printed values", "Count", "Exact", "Within noise", "Differs", "Missing", "Differs, explained"]
    rows = [_count_row(heading, members) for heading, members in groups.items()]
    notes = [note for name in dict.fromkeys(c.key[2] for c in judged) for note in methods[name].notes]
    return Table("verdicts", "Verdicts", columns, rows, [_count_row("All", judged)], notes)


def _cause_table(differing: list[Comparison]) -> Table:
    causes = Counter((comparison.cause, comparison.explained_by) for comparison in differing)
    rows = [plain_row(cause, experiment, count) for (cause, experiment), count in causes.most_common()]
    table = Table("causes", "Why values differ", ["Cause", "Shown by", "Values"], rows)
    if any(experiment == "kt-variant" for _, experiment in causes):
        table.notes.append("kt-variant was found by a search over 2.7 million rules.")
    return table


def _shares(judged: list[Comparison]) -> list[tuple[str, int]]:
    counts = Counter(comparison.verdict for comparison in judged)
    n_explained = sum(bool(comparison.explained_by) for comparison in judged)
    return [
        ("are the same to four decimals", counts["exact"]),
        ("are within the noise of random runs", counts["within-noise"]),
        ("differ, for a cause that this run shows", n_explained),
        ("differ, for no cause that it shows", counts["differs"] - n_explained),
        ("could not be run", counts["missing"]),
    ]


def _kind(key: Key) -> str:
    _, _, method, _, threshold, _ = key
    if method == "aimk":
        return "AIMK" if threshold == "max" else "its other threshold rules"
    if method in PRINTED_RUNS:
        return "the random methods"
    return "the other deterministic methods"


def _finding(ran: list[Comparison]) -> Finding:
    held = [comparison for comparison in ran if comparison.verdict != "differs"]
    n_ran, n_held = (Counter(_kind(comparison.key) for comparison in group) for group in (ran, held))
    shares = [f"{n_held[kind]} of {count} for {kind}" for kind, count in n_ran.items()]
    text = f"That is {listed(shares)}."
    if n_explained := sum(bool(comparison.explained_by) for comparison in ran):
        text += f" An experiment gives {n_explained} of the {len(ran) - len(held)} that differ."
    headline = f"{len(held)} of {len(ran)} printed scores reproduce."
    claim = "The methods, as described, give the printed scores."
    return Finding(headline, text, claim, standing_by_count(len(held), len(ran)))


def build(results: Results, comparisons: list[Comparison]) -> Section:
    overview = Section("overview", "Verdicts")
    if judged := [comparison for comparison in comparisons if comparison.verdict]:
        overview.tables.append(_verdict_table(results, judged))
        overview.shares = _shares(judged)
    ran = [comparison for comparison in judged if comparison.verdict != "missing"]
    # The explanations look only where values differ, so alone they say nothing of how many reproduce.
    if ran and any(part.startswith("table") for part in results.config.parts):
        overview.findings.append(_finding(ran))
    if differing := [comparison for comparison in judged if comparison.verdict == "differs"]:
        overview.tables.append(_cause_table(differing))
    if results.library.missing:
        titles = listed([results.library.title(name) for name in results.library.missing])
        overview.findings.append(Finding("Some data was not at hand:", f"{titles}."))
    return overview
