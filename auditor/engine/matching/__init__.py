"""Finds which rules match which facts."""
