"""One reader per layout of input file."""
