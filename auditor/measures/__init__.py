"""Hourly arithmetic: series in, a figure and its hours out. Knows no rate and no schedule."""
