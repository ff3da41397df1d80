"""Tables 9 to 11: AIMK-RS on the large sets."""

from experiments.analysis.study import Study
from experiments.output.model import Section
from experiments.parts._tables import score_section


def build(number: int, metric: str, study: Study) -> Section:
    return score_section(study, study.grids["large"], number, metric, "Large data sets")
