"""What `init` writes and `inspect` prints."""
