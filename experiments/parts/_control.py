"""Tests one method against each other one, by ACC, with no method seeing the labels."""

from experiments.analysis.ranks import as_printed
from experiments.analysis.results import Results
from experiments.analysis.significance import Duel, duels
from experiments.plan.grids import Grid
from experiments.plan.methods import Method
from experiments.plan.variants import Variant


def controls_of(results: Results, grid: Grid) -> list[Method]:
    """The method that `control` names, or else AIMK and each of the user's own."""
    if results.control is not None:
        return [method for method in grid.methods if method is results.control]
    return [method for method in grid.methods if method.name == "aimk" or method.is_own]


def duels_of(results: Results, grid: Grid, control: Method) -> dict[tuple[Variant, Variant], Duel]:
    """By (the control's variant, the other). A method that can choose its λ by itself enters with that."""
    own = [variant for variant in grid.variants if variant.method is control]
    own = [variant for variant in own if variant.lam == "auto"] or own
    pairs = [(first, second) for first in own for second in grid.variants if second.method is not control]
    scores = dict(zip(grid.variants, as_printed(results.matrix(grid, "acc")).T, strict=True))
    return dict(zip(pairs, duels([(scores[first], scores[second]) for first, second in pairs]), strict=True))
