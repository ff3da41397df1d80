"""What the figures have in common."""

from matplotlib.figure import Figure

# Okabe and Ito's palette, which survives colour blindness and grey print.
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"
_TEXT_WIDTH_INCHES = 7.0


def new_figure(height: float) -> Figure:
    return Figure(figsize=(_TEXT_WIDTH_INCHES, height), layout="constrained")
