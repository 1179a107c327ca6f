"""What an audit comes to, as data: its causes, sums, penalties and scope, and the records that would settle it."""
