"""The reports of `check` and `bill`."""
