"""What the `schedules` commands print."""
