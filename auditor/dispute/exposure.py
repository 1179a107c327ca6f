"""What the charges that are not determined could still do to the balance."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Audit, ChargeResult, Finding, MonthResult, added, known_sum
from auditor.core.charges import MAY_BE_NEGATIVE, UNIDENTIFIED, charge_order
from auditor.core.clock import Month
from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, cents
from auditor.dispute.credits import is_priced
from auditor.engine.expectations import Contingent

# A line that names no charge, or a matter of a whole bill, could also be less than nothing.
_MAY_BE_NEGATIVE = (*MAY_BE_NEGATIVE, UNIDENTIFIED, None)


class Exposure(NamedTuple):
    """One charge in the months in which it is open. `charge` is None for matters that concern a whole bill.

    Beyond what is claimed or disclosed, it could prove `over` too high or `under` too low. None is no known limit.
    """

    charge: str | None
    months: Sequence[Month]
    billed: Decimal
    over: Decimal | None
    under: Decimal | None


def exposures(audit: Audit) -> list[Exposure]:
    findings: dict[Month, dict[str | None, list[Finding]]] = defaultdict(lambda: defaultdict(list))
    for finding in audit.of_kind("overcharge", "undercharge", "undetermined"):
        findings[finding.month][finding.charge].append(finding)
    by_charge: dict[str | None, list[Exposure]] = defaultdict(list)
    for month in audit.months:
        rows: dict[str | None, list[ChargeResult]] = defaultdict(list)
        for row in month.charges:
            rows[row.charge].append(row)
        for charge in {*rows, *findings[month.month]}:
            own = findings[month.month][charge]
            if any(map(_is_open, rows[charge])) or not all(map(is_priced, own)):
                by_charge[charge].append(_in_month(month, charge, rows[charge], own))
    in_order = sorted(by_charge, key=lambda charge: (charge_order(charge), charge or ""))
    return [together(by_charge[charge], charge) for charge in in_order]


def together(parts: Sequence[Exposure], charge: str | None = None) -> Exposure:
    return Exposure(
        charge,
        sorted({month for part in parts for month in part.months}),
        added(part.billed for part in parts),
        known_sum(part.over for part in parts),
        known_sum(part.under for part in parts),
    )


def _is_open(row: ChargeResult) -> bool:
    return row.status == "undetermined" or row.expected is None or row.in_question


def _in_month(
    month: MonthResult, charge: str | None, rows: Sequence[ChargeResult], findings: Sequence[Finding]
) -> Exposure:
    if any(row.billed is None for row in rows):
        # The bill was set aside, so there is nothing to set the bounds against.
        return Exposure(charge, [month.month], ZERO, None, None)
    owed = total(map(_could_be_owed, rows)) if rows else Figure.unknown()
    # A record that the case lacks could make more of the charge owed, or more of a credit.
    if any(isinstance(fact, Contingent) and fact.charge == charge for fact in month.facts):
        owed = Figure(None if charge in _MAY_BE_NEGATIVE else owed.low, None)
    low = ZERO if owed.low is None and charge not in _MAY_BE_NEGATIVE else owed.low
    billed = added(row.billed for row in rows)
    corrected = billed - added(finding.amount for finding in findings if is_priced(finding))
    return Exposure(
        charge,
        [month.month],
        added(row.billed for row in rows if _is_open(row)),
        None if low is None else cents(max(corrected - low, ZERO)),
        None if owed.high is None else cents(max(owed.high - corrected, ZERO)),
    )


def _could_be_owed(row: ChargeResult) -> Figure:
    if row.expected is not None and not _is_open(row):
        return Figure.exactly(row.expected)
    return total(item.amount.widest for item in row.items) if row.items else Figure.unknown()
