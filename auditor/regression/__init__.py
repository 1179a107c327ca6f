"""What moves when a schedule, an input or the program changes."""
