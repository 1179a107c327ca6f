"""The rules, a module per topic, and the schedule files that select them."""
