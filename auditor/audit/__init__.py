"""Runs the rules month by month, and holds the result as plain data."""
