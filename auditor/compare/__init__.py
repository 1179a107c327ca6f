"""What a change of schedule, or a change since an earlier audit, does to the amounts."""
