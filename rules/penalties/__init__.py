"""Capacity overrun, energy overrun and power factor."""
