"""Report templates and starter files."""
