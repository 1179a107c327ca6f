"""The local page: a thin layer over the same library and the same case folders as the commands."""
