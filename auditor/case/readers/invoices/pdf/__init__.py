"""Finds the table of charges on a printed bill."""
