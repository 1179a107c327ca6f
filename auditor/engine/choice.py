"""Chooses the schedules that price a month, and notices those that the book lacks."""

import re
from collections.abc import Iterable, Mapping

from auditor.case.invoices import InvoiceLine
from auditor.core.charges import ANCILLARY_SERVICES
from auditor.core.clock import Month
from auditor.engine.expectations import MissingSchedule
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.schedule import FAMILIES, Family, Gap, Schedule

_OF_BOTH = (*ANCILLARY_SERVICES, "transformation", "regulation_adder", "capacity_overrun", "power_factor", "losses")
_PEAKING = ("capacity", "peaking_energy", "purchased_power_adder", "supplemental_energy", "energy_overrun")

# What a schedule of each family could charge for, whether or not we have its text.
FAMILY_CHARGES: dict[Family, tuple[str, ...]] = {
    "peaking": (*_PEAKING, "service_reduction", "customer_credit", *_OF_BOTH),
    "transmission": ("firm_transmission", "nonfirm_transmission", "network_transmission", "interconnection", *_OF_BOTH),
    "excess_energy": ("excess_energy", *ANCILLARY_SERVICES),
}
# The charges of which a line shows that the customer takes a family's service.
MAIN_CHARGES: dict[Family, tuple[str, ...]] = {
    "peaking": FAMILY_CHARGES["peaking"][:4],
    "transmission": FAMILY_CHARGES["transmission"][:4],
    "excess_energy": ("excess_energy",),
}


def choose_schedules(
    book: RuleBook, month: Month, lines: Iterable[InvoiceLine], imposed: Mapping[Family, Schedule]
) -> tuple[dict[Family, Schedule], list[MissingSchedule]]:
    """A schedule that an invoice names and the book has never heard of may be a successor, so nothing is priced."""
    strangers: dict[Family, set[str]] = {}
    for name, charge in {(line.schedule, line.charge) for line in lines}:
        if name and not book.find(name) and not _known_to_have_ended(book, name, month):
            for family in families_named(book, name, charge):
                strangers.setdefault(family, set()).add(name)
    schedules = {}
    missing = []
    for family in FAMILIES:
        found = imposed.get(family) or book.in_force(family, month)
        gap = found if isinstance(found, Gap) else None
        if family in strangers and family not in imposed:
            missing.append(MissingSchedule(family, tuple(sorted(strangers[family])), gap, named=True))
        elif isinstance(found, Schedule):
            schedules[family] = found
        else:
            missing.append(MissingSchedule(family, tuple(i for i in gap.ids if not book.find(i)) if gap else (), gap))
    return schedules, missing


def _known_to_have_ended(book: RuleBook, name: str, month: Month) -> bool:
    gap = book.gap_of(name)
    return gap is not None and gap.end < month.first_day


def families_named(book: RuleBook, name: str, charge: str | None) -> list[Family]:
    """The family of a schedule that a line names: by the book, by its letters, or failing that by the charge."""
    if known := book.find(name) or book.gap_of(name):
        return [known.family]
    if alike := {s.family for s in book.schedules if _letters(s.id) == _letters(name)}:
        return [family for family in FAMILIES if family in alike]
    return [family for family in FAMILIES if charge in FAMILY_CHARGES[family]]


def _letters(name: str) -> str:
    return re.split(r"\d", canonical(name))[0]
