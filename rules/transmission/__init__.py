"""Transmission, transformation and losses."""
