"""Formats results. Computes no amount."""
