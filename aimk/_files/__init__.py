"""Reads data files as people save them, and writes results safely."""
