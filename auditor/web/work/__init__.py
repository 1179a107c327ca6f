"""What runs in the worker process: reading files, auditing, and rendering results."""
