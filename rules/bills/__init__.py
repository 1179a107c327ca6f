"""What the bills prove by themselves: two lines, or two bills, that a schedule makes agree."""
