"""What an innocent explanation covers, and what a missing record could."""
