"""Which lines stand, and what each one says."""
