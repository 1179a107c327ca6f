"""The reports of `dispute`: a letter for the other party, and a brief for the claimant alone."""
