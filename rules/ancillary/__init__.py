"""Ancillary services, energy imbalance among them."""
