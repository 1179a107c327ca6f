"""How people write dates, zones, units, headings and charges."""
