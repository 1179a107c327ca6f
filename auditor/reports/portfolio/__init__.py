"""The summary of `portfolio`."""
