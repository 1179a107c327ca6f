"""Reads a case folder into typed, validated data in which every value keeps its file and row."""
