"""The charges that an invoice can hold, by id, with their names and their groups."""

CHARGES = {
    "capacity": "Peaking capacity",
    "peaking_energy": "Peaking energy",
    "purchased_power_adder": "Purchased power adder",
    "supplemental_energy": "Supplemental peaking energy",
    "excess_energy": "Excess energy",
    "service_reduction": "Credit for reduction in service",
    "customer_credit": "Customer-specific credit",
    "firm_transmission": "Firm transmission",
    "nonfirm_transmission": "Non-firm transmission",
    "network_transmission": "Network transmission",
    "interconnection": "Interconnection facilities",
    "transformation": "Transformation",
    "scheduling": "Scheduling and dispatch",
    "reactive": "Reactive supply",
    "regulation": "Regulation",
    "regulation_adder": "Regulation purchased adder",
    "spinning_reserve": "Spinning reserve",
    "supplemental_reserve": "Supplemental reserve",
    "energy_imbalance": "Energy imbalance service",
    "capacity_overrun": "Capacity overrun penalty",
    "energy_overrun": "Energy overrun penalty",
    "power_factor": "Power factor penalty",
    "losses": "Real power losses",
}

ENERGY = ("peaking_energy", "supplemental_energy", "purchased_power_adder", "excess_energy")
CREDITS = ("service_reduction", "customer_credit")
RESERVES = ("spinning_reserve", "supplemental_reserve")
# Energy imbalance stands apart, because it is not priced by the month, week, day and hour as these are.
PRICED_ANCILLARY = ("scheduling", "reactive", "regulation", *RESERVES)
ANCILLARY_SERVICES = (*PRICED_ANCILLARY, "energy_imbalance")
# Surpluses, notices and market prices can make these negative on a first bill.
MAY_BE_NEGATIVE = (*CREDITS, "losses", "purchased_power_adder", "regulation_adder", "excess_energy")

# Stands in the result for an invoice line whose wording maps to no charge.
UNIDENTIFIED = "unidentified"

_POSITION = {charge: position for position, charge in enumerate(CHARGES)}


def charge_name(charge: str) -> str:
    return CHARGES.get(charge, "Unidentified line")


def charge_order(charge: str | None) -> int:
    """Where a charge stands in a report. What concerns no one charge comes first."""
    return -1 if charge is None else _POSITION.get(charge, len(_POSITION))
