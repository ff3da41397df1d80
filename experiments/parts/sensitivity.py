"""Tables 2 to 4: AIMK at five λ."""

from experiments.analysis.study import Study
from experiments.output.model import Section
from experiments.parts._tables import score_section


def build(number: int, metric: str, study: Study) -> Section:
    return score_section(study, study.grids["lambda"], number, metric, "Sensitivity to λ")
