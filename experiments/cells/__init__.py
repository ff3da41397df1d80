"""Cells: one run of one method on one data set, planned, computed and stored."""
