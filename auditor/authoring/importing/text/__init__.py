"""From a file to the sections of each schedule in it. Knows no rule and no term."""
