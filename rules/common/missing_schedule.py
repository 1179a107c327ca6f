"""Months whose schedule the book lacks."""

from collections.abc import Iterator

from auditor.case.invoices import InvoiceLine
from auditor.core.figures import Figure
from auditor.core.money import ZERO, dollars
from auditor.core.needs import worded
from auditor.engine.choice import FAMILY_CHARGES, families_named
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import MissingSchedule, ServiceMonth
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.rulebook.book import Citation

from .facts import Unpriced, UnpricedCharge

_TRANSMISSION = {"network": "network_transmission", "firm": "firm_transmission", "interconnection": "interconnection"}


@rule(Stage.ELIGIBILITY, common=True)
def missing_schedule(
    given: Given, service: ServiceMonth, missing: MissingSchedule
) -> Iterator[Observation | Unpriced | UnpricedCharge]:
    """A service whose schedule the book lacks is undetermined. It is never priced under a neighbouring schedule."""
    family = missing.family
    lines = tuple(line for line in service.lines or () if _belongs(given, line, missing))
    contracted = getattr(given.contract, family) is not None and not given.hourly.before_service(given.month)
    if not contracted and not lines:
        return
    name = " or ".join(missing.names) or f"the {family.replace('_', ' ')} schedule before {_nearest(given, missing)}"
    starter = (
        f"swpa-audit schedules new {missing.names[0] if missing.names else 'ID'} --from {_nearest(given, missing)}"
    )
    need = worded(
        f"The rule book lacks {name}.",
        f"The text of {name}. Start its file with '{starter}', enter its terms, and pass that folder with --rules.",
    )
    why = missing.gap.note if missing.gap else "The rule book holds no text of this schedule."
    cites = (Citation(missing.names[0] if missing.names else name, "Effective", "Effective", why),)
    unpriced = Unpriced(family, name, cites)
    yield unpriced
    single = missing.names[0] if len(missing.names) == 1 else None
    for charge in FAMILY_CHARGES[family]:
        yield UnpricedCharge(
            charge,
            Figure.unknown(need),
            f"the rule book lacks {name}",
            of_family=family,
            named=single,
            certain=contracted and charge in _principal(given, missing),
            because=(unpriced,),
        )
    how = "which the invoice names" if missing.named else f"which was in force in {given.month}"
    yield Observation(
        "missing-schedule",
        "undetermined",
        f"The rule book lacks {name}",
        f"The rule book has no text for {name}, {how}, so nothing under it is priced. Obtain: {need.obtain}",
        cause=why,
        effect=f"At least {dollars(sum((line.amount for line in lines), ZERO))} of billing is unchecked."
        if lines
        else "",
        action=f"Obtain: {need.obtain}",
        schedule=single,
        subject=family,
        needs=(need,),
        lines=lines,
        cites=cites,
    )


def _belongs(given: Given, line: InvoiceLine, missing: MissingSchedule) -> bool:
    if line.schedule:
        return missing.family in families_named(given.book, line.schedule, line.charge)
    return [family for family, charges in FAMILY_CHARGES.items() if line.charge in charges] == [missing.family]


def _principal(given: Given, missing: MissingSchedule) -> tuple[str, ...]:
    """The charges that any schedule of the family would have."""
    if missing.family == "peaking":
        return ("capacity", "peaking_energy")
    if missing.family == "transmission" and given.contract.transmission:
        return (_TRANSMISSION.get(given.contract.transmission.service, "nonfirm_transmission"),)
    return ("excess_energy",)


def _nearest(given: Given, missing: MissingSchedule) -> str:
    schedules = given.book.of_family(missing.family)
    return min(schedules, key=lambda s: abs(s.start - given.month.first_day)).id if schedules else "ID"
