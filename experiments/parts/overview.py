"""The verdicts of a whole run, counted and explained."""

from collections import Counter

from experiments.analysis.printed import PRINTED_RUNS
from experiments.analysis.study import Study
from experiments.analysis.verdicts import VERDICTS, Comparison
from experiments.output.model import Entry, Finding, Section, Table, plain_row


def _count_row(heading: str, comparisons: list[Comparison]) -> list[Entry]:
    counts = Counter(comparison.verdict for comparison in comparisons)
    cells = [Entry(str(counts[verdict]), verdict=verdict if counts[verdict] else "") for verdict in VERDICTS]
    return [*plain_row(heading, len(comparisons)), *cells]


def _group(comparison: Comparison, titles: dict[str, str]) -> str:
    table, _, method, _, threshold, _ = comparison.key
    if table == "5":
        return f"Table 5, {'Max' if threshold == 'max' else 'Min and Mean'}"
    tables = "2-4" if int(table) < 5 else "6-8" if int(table) < 9 else "9-11"
    return f"{titles[method]} in Tables {tables}"


def _findings(judged: list[Comparison]) -> list[Finding]:
    counts = Counter(comparison.verdict for comparison in judged)
    kinds = {
        "AIMK (with its Max threshold)": lambda key: key[2] == "aimk" and key[4] == "max",
        "the random methods": lambda key: key[2] in PRINTED_RUNS,
        "MSTI, SFDP and SH": lambda key: key[2] in ("msti", "sfdp", "sh"),
        "KT and the reconstructed HD": lambda key: key[2] in ("kt", "hd"),
    }
    shares = []
    for name, belongs in kinds.items():
        if ran := [c.verdict for c in judged if belongs(c.key) and c.verdict != "missing"]:
            shares.append(f"{len(ran) - ran.count('differs')} of {len(ran)} for {name}")
    held = counts["exact"] + counts["within-noise"]
    n_run = len(judged) - counts["missing"]
    text = (
        f"{counts['exact']} are exact, {counts['within-noise']} within noise, and {counts['differs']} differ."
    )
    text += f" Another {counts['missing']} could not be run." if counts["missing"] else ""
    text += f" By method: {'; '.join(shares)}." if shares else ""
    return [Finding(f"{held} of {n_run} printed scores reproduce.", text)] if n_run else []


def build(study: Study, sections: list[Section]) -> Section:
    overview = Section("overview", "Verdicts")
    judged = [comparison for section in sections for comparison in section.comparisons if comparison.verdict]
    if judged:
        methods = {method.name: method for grid in study.grids.values() for method in grid.methods}
        groups: dict[str, list[Comparison]] = {}
        for comparison in judged:
            groups.setdefault(_group(comparison, {n: m.title for n, m in methods.items()}), []).append(
                comparison
            )
        columns = ["Printed values", "Count", "Exact", "Within noise", "Differs", "Missing"]
        notes = [methods[name].note for name in dict.fromkeys(c.key[2] for c in judged) if methods[name].note]
        rows = [_count_row(heading, members) for heading, members in groups.items()]
        overview.tables.append(
            Table("verdicts", "Verdicts", columns, rows, [_count_row("All", judged)], notes)
        )
        overview.findings += _findings(judged)
    if causes := Counter(comparison.cause for comparison in judged if comparison.verdict == "differs"):
        rows = [plain_row(cause, count) for cause, count in causes.most_common()]
        overview.tables.append(Table("causes", "Why values differ", ["Cause", "Values"], rows))
    if study.library.missing:
        titles = ", ".join(map(study.library.title, study.library.missing))
        overview.findings.append(Finding("Some data was not at hand:", f"{titles}."))
    overview.findings += [Finding("Failure:", line) for line in study.failures()]
    return overview
