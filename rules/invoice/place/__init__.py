"""Which month a line belongs to. These rules see all the months at once."""
