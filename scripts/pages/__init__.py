"""The manual's generated pages, a module for each."""
