"""Monthly totals and peaks, as an energy accounting statement gives them."""
