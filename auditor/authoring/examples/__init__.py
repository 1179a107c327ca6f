"""Small cases with expected results, which `schedules test` runs."""
