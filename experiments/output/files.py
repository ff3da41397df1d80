"""Writes everything that a run leaves in its output folder."""

import base64
import json
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from aimk._files import replacing, write_csv, write_text
from experiments.analysis.printed import KEY_COLUMNS
from experiments.analysis.study import Score, Study
from experiments.analysis.verdicts import Comparison
from experiments.cells.cell import Gap
from experiments.output.model import Picture, Section
from experiments.output.provenance import provenance
from experiments.output.text import write_table

_PRINT_DPI = 300


def _numbers(score: Score | Gap) -> list[Any]:
    return ["", "", ""] if isinstance(score, Gap) else [f"{score.value:.10g}", f"{score.sd:.6g}", score.runs]


def _write_scores(comparisons: list[Comparison], folder: Path) -> None:
    header = [*KEY_COLUMNS, "value", "sd", "runs", "paper", "verdict"]
    rows = [[*c.key, *_numbers(c.ours), "" if c.paper is None else c.paper, c.verdict] for c in comparisons]
    write_csv(folder / "scores.csv", [header, *rows])
    causes = [[*row, c.cause] for row, c in zip(rows, comparisons, strict=True) if c.cause]
    write_csv(folder / "differences.csv", [[*header, "cause"], *causes])


def _write_measures(study: Study, folder: Path) -> None:
    """Every score that was computed. Times are left out, so that two runs write the same file."""
    scores = study.scores.items()
    rows = [
        [name, *v.key, metric, *_numbers(score)] for (name, v, metric), score in scores if metric != "seconds"
    ]
    write_csv(folder / "measures.csv", [[*KEY_COLUMNS[1:], "value", "sd", "runs"], *sorted(rows)])


def write_picture(picture: Picture, folder: Path) -> str:
    """Returns the PNG as a data URL."""
    from matplotlib import rc_context

    # TrueType rather than Type 3 fonts, which publishers refuse; no date, so that reruns are identical.
    with rc_context({"pdf.fonttype": 42}), replacing(folder / f"{picture.name}.pdf") as draft:
        picture.figure.savefig(draft, metadata={"CreationDate": None})
    with replacing(folder / f"{picture.name}.png") as draft:
        picture.figure.savefig(draft, dpi=_PRINT_DPI)
        return "data:image/png;base64," + base64.b64encode(draft.read_bytes()).decode()


def write_run(study: Study, overview: Section, sections: list[Section], folder: Path) -> None:
    images: dict[str, str] = {}
    for section in [overview, *sections]:
        for table in section.tables:
            write_table(table, folder)
        images |= {picture.name: write_picture(picture, folder) for picture in section.pictures}
    _write_scores([comparison for section in sections for comparison in section.comparisons], folder)
    _write_measures(study, folder)
    origin = provenance(study)
    write_text(folder / "run.json", json.dumps(origin, indent=1, ensure_ascii=False) + "\n")
    pages = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    pages.filters["yaml"] = lambda value: yaml.safe_dump(
        json.loads(json.dumps(value)), allow_unicode=True, sort_keys=False, default_flow_style=None
    )
    page = pages.get_template("report.html").render(
        overview=overview, sections=sections, images=images, origin=origin
    )
    write_text(folder / "report.html", page)
