"""Why a charge is what it is."""
