"""Which schedule takes a charge that several of the customer's schedules carry."""

from auditor.core.charges import charge_name
from auditor.engine.choice import FAMILY_CHARGES, families_named
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import NotOwed
from auditor.engine.given import Given
from auditor.rulebook.schedule import FAMILIES, Family

from .facts import Assessed, Available, Unpriced


@rule(Stage.ASSIGNMENT, sets=["assignment"])
def charged_once(
    given: Given, available: Available, carriers: list[Available], unpriced: list[Unpriced]
) -> Assessed | NotOwed | None:
    """A charge that two schedules carry is owed once. It is priced under the peaking schedule if there is one."""
    charge = available.charge
    # The provisions that bear on it are those of the charge itself, under each schedule.
    given.cite_nothing()
    if any(_may_be_under(given, missing.family, charge) for missing in unpriced):
        return None
    first = min((other for other in carriers if other.charge == charge), key=_precedence)
    if first is available:
        return Assessed(charge)
    if charge in ("transformation", "power_factor") and given.interpretation("shared_charges") == "each_schedule":
        return Assessed(charge)
    both = f"{first.schedule_id} and {given.schedule.id}"
    reason = f"{both} both provide for '{charge_name(charge)}', and it is owed once"
    return NotOwed(charge, reason, "charged-twice", because=(first,))


def _precedence(available: Available) -> int:
    assert available.origin.schedule
    return FAMILIES.index(available.origin.schedule.family)


def _may_be_under(given: Given, missing: Family, charge: str) -> bool:
    """Whether a shared charge could belong to a schedule that the book lacks, and so must not be priced here."""
    if charge not in FAMILY_CHARGES[missing]:
        return False
    names = {line.schedule for line in given.billed.of(given.month) if line.charge == charge}
    billed_under = {family for name in names if name for family in families_named(given.book, name, charge)}
    own = given.schedule.family
    return missing in billed_under or (own not in billed_under and FAMILIES.index(missing) < FAMILIES.index(own))
