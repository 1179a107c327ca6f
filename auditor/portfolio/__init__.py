"""Audits many cases at once."""
