"""Stamps, clock changes and intervals."""
