"""Finds passages in the official texts."""
