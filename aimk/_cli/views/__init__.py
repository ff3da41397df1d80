"""The ways in which a result is shown: as text, as a plot, and as a page."""
