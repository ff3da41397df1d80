"""Table 12: the stated complexities beside measured exponents."""

import numpy as np
from matplotlib import colormaps

from experiments.analysis.study import Study
from experiments.cells.cell import Gap
from experiments.cells.methods import Method
from experiments.data.generated import SCALING_CLASSES, SCALING_FEATURES
from experiments.output.figures import new_figure
from experiments.output.model import Picture, Section, Table, plain_row
from experiments.parts._tables import method_notes

_FITTED_SIZES = 4
Timings = dict[Method, dict[int, float]]


def _timings(study: Study) -> Timings:
    timings: Timings = {}
    for grid in (study.grids["scaling"], study.grids["scaling_far"]):
        for variant in grid.variants:
            by_size = timings.setdefault(variant.method, {})
            for name in grid.datasets:
                if not isinstance(outcomes := study.outcomes[name, variant], Gap):
                    by_size[len(study.library.loaded[name].X)] = float(
                        np.median([o.seconds for o in outcomes])
                    )
    return timings


def exponent(seconds_by_size: dict[int, float]) -> float:
    """The slope of log time against log n."""
    return float(np.polyfit(np.log(list(seconds_by_size)), np.log(list(seconds_by_size.values())), 1)[0])


def _plot(timings: Timings) -> Picture:
    figure = new_figure(4.4)
    axes = figure.subplots()
    for at, (method, times) in enumerate(timings.items()):
        style = {
            "color": colormaps["tab10"](at % 10),
            "marker": "os^vDP"[at % 6],
            "ls": "-" if at < 10 else "--",
        }
        axes.loglog(list(times), list(times.values()), ms=4, lw=1.2, label=method.title, **style)
    axes.set(xlabel="Rows", ylabel="Seconds for one run")
    axes.grid(alpha=0.3)
    for text in figure.legend(loc="outside right upper", frameon=False).get_texts():
        text.set_parse_math(False)
    return Picture("table12", "Time against the number of rows, on logarithmic axes.", figure)


def build(study: Study) -> Section:
    timings, columns = (
        _timings(study),
        ["Method", "Stated", "Measured exponent", "Over rows", "Seconds at most rows"],
    )
    table = Table(
        "table12", "Table 12. Time complexity", columns, [], notes=method_notes(study.grids["scaling"])
    )
    for method, times in timings.items():
        fitted = dict(sorted(times.items())[-_FITTED_SIZES:])
        measured = ["too few sizes ran", "", ""]
        if len(fitted) > 1:
            measured = [
                f"{exponent(fitted):.2f}",
                f"{min(fitted):,} to {max(fitted):,}",
                f"{times[max(fitted)]:.3f}",
            ]
        table.rows.append(plain_row(method.title, method.complexity, *measured))
    introduction = (
        f"Our code, k-means included, on one thread and a mixture of {SCALING_CLASSES} Gaussians in "
        f"{SCALING_FEATURES} dimensions. The exponent is the slope of log time against log n over the "
        f"{_FITTED_SIZES} largest sizes. AIMK, MSTI and SH use a k-d tree, so they can beat the stated bound."
    )
    return Section("table12", table.title, introduction, [table], [_plot(timings)] if timings else [])
