"""A contract drafted from the bills, and a case gathered from loose files."""
