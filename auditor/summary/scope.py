"""What an audit really did: the records that it used, what it presumed, and what it did not look for."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from auditor.audit.result import Audit
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.needs import Need
from auditor.engine.expectations import Contingent, MissingSchedule
from auditor.rulebook.schedule import Schedule
from auditor.summary.records import across_months

# What the bills are checked against, by the name of its table.
RECORDS = ("contract", "events", "meters", "scheduling", "reservations", "prices")


class Untested(NamedTuple):
    """A charge that was not billed, and that a record which is not on file could show to be due."""

    charge: str
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class Scope:
    """`used` and `unused` name those of RECORDS that are on file. One is used if a rule took something from it.

    `without_text` are the months for which the rule book lacks a schedule, `scans` the bills that were read from
    pictures, and `presumed` the records in whose absence a verified charge presumes that nothing happened.
    """

    used: tuple[str, ...]
    unused: tuple[str, ...]
    without_text: tuple[Month, ...]
    derived: tuple[Schedule, ...]
    own_schedules: tuple[Schedule, ...]
    scans: tuple[str, ...]
    presumed: tuple[Need, ...]
    untested: tuple[Untested, ...]


def scope_of(audit: Audit) -> Scope:
    facts = [(month.month, fact) for month in audit.months for fact in month.facts]
    cited = {source.file for _, fact in facts for source in fact.sources}
    on_file = {file.table for file in audit.inputs}
    used = {file.table for file in audit.inputs if file.name in cited}
    verified = (row for month in audit.months for row in month.charges if row.status == "verified")
    tolerances = (item.amount.tolerance for row in verified for item in row.items)
    return Scope(
        used=tuple(table for table in RECORDS if table in used),
        unused=tuple(table for table in RECORDS if table in on_file - used),
        without_text=tuple(dict.fromkeys(month for month, fact in facts if isinstance(fact, MissingSchedule))),
        derived=tuple(schedule for schedule in audit.schedules if schedule.derived),
        own_schedules=tuple(schedule for schedule in audit.schedules if schedule.from_user),
        scans=tuple(file.name for file in audit.inputs if file.scanned),
        presumed=across_months(need for tolerance in tolerances if tolerance for need in tolerance.needs),
        untested=_untested(audit),
    )


def _untested(audit: Audit) -> tuple[Untested, ...]:
    needs: dict[str, list[Need]] = defaultdict(list)
    rows = {(month.month, row.charge) for month in audit.months for row in month.charges}
    for month in audit.months:
        for fact in month.facts:
            if isinstance(fact, Contingent) and (month.month, fact.charge) not in rows:
                needs[fact.charge].append(fact.need)
    for note in audit.of_kind("note"):
        if note.charge and note.needs and (note.month, note.charge) not in rows:
            needs[note.charge] += note.needs
    return tuple(Untested(charge, across_months(needs[charge])) for charge in sorted(needs, key=charge_order))
