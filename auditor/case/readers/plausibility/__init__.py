"""Sets the files of a case against one another, to find records and dates that cannot be right."""
