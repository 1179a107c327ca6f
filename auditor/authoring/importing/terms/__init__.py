"""Reads each term from the sections on its topic, and checks the figures against one another."""
