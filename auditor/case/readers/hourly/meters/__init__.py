"""Meter reads, from tables and from Green Button XML."""
