"""Turns an audit into claims, with interest and the effect of each reading."""
