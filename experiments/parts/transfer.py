"""The paper's future work: AIMK's rows and threshold in other algorithms."""

import numpy as np

from experiments.analysis import significance
from experiments.analysis.study import Study
from experiments.cells.grids import Grid
from experiments.output.model import Finding, Section, Table, plain_row
from experiments.parts._tables import grid_table

_INTRODUCTION = (
    "K-medoids, FCM and spectral clustering start from AIMK's rows (λ by SSE) instead of random ones. AIMK's "
    "threshold replaces SFDP's 1% to 2% cutoff, and DBSCAN's radius at the knee of neighbour distances. "
    "DBSCAN's noise counts as one cluster."
)
_COLUMNS = ["Method", "Mean ARI", "With AIMK", "Sets better", "Same", "Worse", "p-value", "AIMK"]


def _pairs(study: Study) -> list[Grid]:
    grid = study.grids["transfer"]
    pairs = [[a, b] for a in grid.variants for b in grid.variants if b.method.variant_of == a.method.name]
    complete = [study.complete(Grid(grid.datasets, pair)) for pair in pairs]
    return [pair for pair in complete if len(pair.variants) == 2 and pair.datasets]


def build(study: Study) -> Section:
    grid, pairs = study.grids["transfer"], _pairs(study)
    scores = [study.matrix(pair, "ari").round(4).T for pair in pairs]
    p_values = significance.holm(np.array([significance.wilcoxon(*both) for both in scores]))
    note = (
        f"Wilcoxon signed-rank tests over the data sets, Holm-corrected, at the {significance.ALPHA} level."
    )
    summary, effects = Table("transfer", "Does it help?", _COLUMNS, [], notes=[note]), dict[str, list[str]]()
    for pair, (usual, ours), p_value in zip(pairs, scores, p_values, strict=True):
        counts = [(ours > usual).sum(), (ours == usual).sum(), (ours < usual).sum()]
        direction = "helps" if counts[0] > counts[2] else "hurts"
        effect = direction if p_value < significance.ALPHA else "has no clear effect"
        title = pair.variants[0].title
        summary.rows.append(
            plain_row(title, f"{usual.mean():.4f}", f"{ours.mean():.4f}", *counts, f"{p_value:.3f}", effect)
        )
        effects.setdefault(effect, []).append(title)
    detail = grid_table(
        study, grid, "transfer_ari", "ARI on each data set", study.matrix(grid, "ari"), ".4f", max
    )
    text = "; ".join(f"it {effect} in {', '.join(titles)}" for effect, titles in effects.items())
    findings = [Finding("AIMK in other algorithms:", f"by ARI, {text}.")] if pairs else []
    return Section(
        "transfer", "AIMK in other algorithms", _INTRODUCTION, [summary, detail], findings=findings
    )
