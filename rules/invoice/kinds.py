"""What billing practice allows each kind of charge. It holds no rule."""

from auditor.core.charges import CREDITS, PRICED_ANCILLARY

# These are known only once a month has closed, so a bill may carry them late.
AFTER_THE_FACT = (*CREDITS, "capacity_overrun", "energy_overrun", "power_factor", "losses")

# These are priced on kWh of their own, so their rates never add to that of peaking energy.
OTHER_ENERGY = ("supplemental_energy", "excess_energy")

POINT_TO_POINT = ("firm_transmission", "nonfirm_transmission")
BY_RESERVATION = (*POINT_TO_POINT, *PRICED_ANCILLARY)

# A line for one of these may print a quantity and a rate that are only part of its formula.
NO_PRODUCT = (*CREDITS, "regulation_adder", "power_factor")
# A contract or a rounding up sets the demand of these, so the kW that a line prints hides no fraction.
IN_WHOLE_KILOWATTS = ("capacity", "network_transmission", "firm_transmission")
# The rate of these may be a mean or a quotient, which a bill has to round.
DERIVED_RATE = ("capacity_overrun", "energy_overrun", "losses", "excess_energy", "nonfirm_transmission")

# A bill may fold each of these into the line of its main charge without saying so.
MAIN_CHARGE = {
    "purchased_power_adder": "peaking_energy",
    "supplemental_energy": "peaking_energy",
    "regulation_adder": "regulation",
    "service_reduction": "capacity",
    "customer_credit": "capacity",
}
