"""Forms that are made from the models of the TOML files, so that the two cannot drift apart."""
