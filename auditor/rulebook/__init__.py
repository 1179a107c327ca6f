"""Loads schedule files and says which is in force."""
