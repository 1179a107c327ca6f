"""Hydro peaking power, excess energy, the purchased power adder and credits."""
