"""The cause of what no explanation covers."""
