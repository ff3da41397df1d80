"""Tables 6 to 8: AIMK against the baselines, with the paper's ranks."""

import numpy as np

from experiments.analysis.printed import printed_ranks
from experiments.analysis.ranks import mean_ranks
from experiments.analysis.study import Study
from experiments.cells.grids import Grid
from experiments.output.model import Entry, Finding, Section
from experiments.parts._tables import marked, score_section, spelled_out


def _rank_row(heading: str, grid: Grid, ranks: dict[str, float]) -> list[Entry]:
    """A method's rank stands under its first column."""
    unshown = dict(ranks)
    return [Entry(heading), *marked([unshown.pop(v.method.name, np.nan) for v in grid.variants], ".3f", min)]


def _finding(grid: Grid, ranks: dict[str, float], printed: float) -> Finding:
    rival = min((method for method in grid.methods if method.name != "aimk"), key=lambda m: ranks[m.name])
    ours, theirs = ranks["aimk"], ranks[rival.name]
    standing = "leads" if ours < theirs else "shares the lead" if ours == theirs else "does not lead"
    return Finding(
        f"By the paper's rule, AIMK {standing}.",
        f"Its mean ACC rank is {ours:.3f} (printed: {printed:.3f}), against {theirs:.3f} for "
        f"{spelled_out(rival.title)}. That rule picks λ with the true labels.",
    )


def build(number: int, metric: str, study: Study) -> Section:
    grid = study.grids["comparison"]
    section = score_section(study, grid, number, metric, "All methods")
    table, ranked, printed = section.tables[0], study.complete(grid), printed_ranks(number)
    names = [variant.method.name for variant in ranked.variants]
    ranks = mean_ranks(study.matrix(ranked, metric), names) if ranked.datasets else {}
    table.summary_rows = [_rank_row("Rank", grid, ranks), _rank_row("Printed rank", grid, printed)]
    table.notes.append(
        f"Rank: the mean over {len(ranked.datasets)} data sets among {len(ranks)} methods (printed: 16 and "
        "11). AIMK enters once, at the λ that scores better against the true labels."
    )
    if metric == "acc" and "aimk" in ranks and len(ranks) > 1:
        section.findings.append(_finding(ranked, ranks, printed["aimk"]))
    return section
