"""`schedules import`: from an official text to a schedule file, with the evidence for each figure."""
