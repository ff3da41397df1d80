"""Table 5: three threshold rules, and the experiment that explains its printed Min and Mean columns."""

import numpy as np

from experiments.analysis.printed import printed_scores
from experiments.analysis.ranks import rounded
from experiments.analysis.study import Study
from experiments.output.model import Entry, Finding, Section, Table
from experiments.parts._tables import score_section

_SUSPECT_COLUMNS = [(rule, lam) for rule in ("min", "mean") for lam in ("0", "1")]


def _artefact_table(study: Study) -> Table:
    grid = study.complete(study.grids["artefact"])
    columns = [f"Printed {rule.capitalize()} λ={lam}" for rule, lam in _SUSPECT_COLUMNS]
    title = "The printed Min and Mean columns against k-means from k copies of row 0, by ACC"
    table = Table("table5_artefact", title, ["Dataset", "k copies of row 0", *columns], [])
    for name, scores in zip(grid.datasets, study.matrix(grid, "acc"), strict=True):
        printed = [
            printed_scores().get(("5", name, "aimk", lam, rule, "acc")) for rule, lam in _SUSPECT_COLUMNS
        ]
        if None not in printed:
            cells = [
                Entry(f"{p:.4f}", verdict="exact" if p == rounded(scores[0]) else "differs") for p in printed
            ]
            table.rows.append([Entry(study.library.title(name)), Entry(f"{scores[0]:.4f}"), *cells])
    table.notes.append(
        "With a threshold of zero every density is zero and the hybrid distance is 0/0, so that each step "
        "picks row 0 again."
    )
    return table


def _where_max_loses(study: Study) -> list[str]:
    grid, losses = study.complete(study.grids["threshold"]), []
    is_max = np.array([variant.threshold == "max" for variant in grid.variants])
    is_other = np.array([variant.threshold in ("min", "mean") for variant in grid.variants])
    for name, scores in zip(grid.datasets, study.matrix(grid, "acc"), strict=True):
        rival = np.where(is_other, scores, -1).argmax()
        if is_max.any() and is_other.any() and rounded(scores[rival]) > rounded(scores[is_max].max()):
            rule, title = str(grid.variants[rival].threshold).capitalize(), study.library.title(name)
            losses.append(f"{title} ({rule} {scores[rival]:.4f} against {scores[is_max].max():.4f})")
    return losses


def build(study: Study) -> Section:
    section = score_section(study, study.grids["threshold"], 5, "acc", "Threshold rules")
    artefact, losses = _artefact_table(study), _where_max_loses(study)
    verdicts = [entry.verdict for row in artefact.rows for entry in row[2:]]
    if verdicts:
        section.tables.append(artefact)
        explained = verdicts.count("exact") == len(verdicts)
        section.findings.append(
            Finding(
                f"Table 5's Min and Mean columns are {'an artefact' if explained else 'not explained'}.",
                f"{verdicts.count('exact')} of {len(verdicts)} equal k-means started from k copies of row 0. "
                f"Done as described, another rule beats Max on {' and '.join(losses) or 'no set'}.",
            )
        )
    return section
