"""Writes a run's sections to the terminal, to table files and to the report."""
