"""Proves what can be proved about schedule files without a case."""
