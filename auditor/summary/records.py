"""The records that would settle what an audit left open, ranked by the dollars that wait on them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Audit, ChargeResult, Finding, added
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.needs import Need, by_record, merged


class OpenCharge(NamedTuple):
    """A charge that is not verified, with the findings that concern it and all that it needs."""

    month: Month
    row: ChargeResult
    findings: tuple[Finding, ...]
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class WantedRecord:
    """What a user would fetch in one errand, such as the contract or the meter data.

    `needs` are its parts. `reasons` are the same needs, kept apart wherever they differ in what is missing.
    `waiting` is what was billed for the charges that need it, a credit counting by its size. A charge may wait on
    several records, so these do not add up. `alone` is the part that needs no other record.
    """

    id: str
    needs: tuple[Need, ...]
    reasons: tuple[Need, ...]
    waiting: Decimal
    alone: Decimal
    charges: tuple[str, ...]
    findings: tuple[Finding, ...]


def record_id(need: Need) -> str:
    """'contract', the name of a table such as 'meters', or else the id of the kind of record."""
    key = next(iter(need.kind.keys), "")
    file, _, within = key.partition(".")
    if not key or file == "events" or within.startswith("readings"):
        return need.kind.id
    return file


def across_months(needs: Iterable[Need]) -> tuple[Need, ...]:
    """Needs that differ only in their months, as one. Unlike `by_record`, it keeps true what each says is missing."""
    months: dict[Need, set[Month]] = defaultdict(set)
    for need in needs:
        months[need._replace(months=())].update(need.months)
    return tuple(need._replace(months=tuple(sorted(each))) for need, each in months.items())


def open_charges(audit: Audit) -> list[OpenCharge]:
    """A finding concerns a charge if it names it, or rests on one of its lines."""
    named: dict[tuple[Month, str | None], list[Finding]] = defaultdict(list)
    by_line: dict[tuple[Month, int], list[Finding]] = defaultdict(list)
    for finding in audit.findings:
        if finding.kind != "note":
            named[finding.month, finding.charge].append(finding)
            for line in finding.lines:
                by_line[finding.month, id(line)].append(finding)
    found = []
    for month in audit.months:
        for row in month.charges:
            if row.status == "verified":
                continue
            own = (f for f in named[month.month, row.charge] if not (f.lines and row.lines) and _same_place(f, row))
            on_lines = (f for line in row.lines for f in by_line[month.month, id(line)])
            findings = tuple({finding.id: finding for finding in (*own, *on_lines)}.values())
            needs = merged([*(f.needs for f in findings), *(item.amount.needs for item in row.items)])
            found.append(OpenCharge(month.month, row, findings, needs))
    return found


def _same_place(finding: Finding, row: ChargeResult) -> bool:
    return finding.point is None or row.point is None or finding.point == row.point


def records_to_obtain(audit: Audit) -> list[WantedRecord]:
    """The record on which the most dollars wait comes first."""
    needs: dict[str, list[Need]] = defaultdict(list)
    findings: dict[str, dict[str, Finding]] = defaultdict(dict)
    charges: dict[str, list[OpenCharge]] = defaultdict(list)
    for finding in audit.findings:
        for need in finding.needs if finding.kind != "note" else ():
            needs[record_id(need)].append(need)
            findings[record_id(need)][finding.id] = finding
    for charge in open_charges(audit):
        for need in charge.needs:
            needs[record_id(need)].append(need)
        for name in set(map(record_id, charge.needs)):
            charges[name].append(charge)
    wanted = [_wanted(name, parts, charges[name], findings[name].values()) for name, parts in needs.items()]
    return sorted(wanted, key=lambda record: (record.waiting, record.alone), reverse=True)


def _wanted(name: str, needs: list[Need], charges: Sequence[OpenCharge], findings: Iterable[Finding]) -> WantedRecord:
    alone = [charge for charge in charges if all(record_id(need) == name for need in charge.needs)]
    return WantedRecord(
        id=name,
        needs=tuple(by_record(needs)),
        reasons=across_months(needs),
        waiting=_dollars(charges),
        alone=_dollars(alone),
        charges=tuple(sorted({charge.row.charge for charge in charges}, key=lambda each: (charge_order(each), each))),
        findings=tuple(findings),
    )


def _dollars(charges: Iterable[OpenCharge]) -> Decimal:
    return added(charge.row.billed.copy_abs() for charge in charges if charge.row.billed)
