"""One module per command, each with ORDER and register(commands)."""
