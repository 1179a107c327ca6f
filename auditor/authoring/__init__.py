"""Tools for whoever writes a schedule file: new, import, lint, diff and examples."""
