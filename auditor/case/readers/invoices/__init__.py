"""Bills, as tables, UBL or PDF."""
