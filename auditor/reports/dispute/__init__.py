"""The reports of `dispute`."""
