"""Which lines and which expected amounts belong together."""
