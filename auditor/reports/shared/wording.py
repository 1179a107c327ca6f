"""Findings, sums and records in words, as every report gives them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from auditor.audit.result import Finding
from auditor.core.charges import CHARGES, charge_name
from auditor.core.clock import month_runs
from auditor.core.figures import Figure
from auditor.core.needs import Need
from auditor.core.text import listed
from auditor.reports.shared.formats import UNKNOWN, clipped, dollars, signed
from auditor.summary.causes import net_of, size
from auditor.summary.records import WantedRecord

_RECORDS = {
    "contract": "The contract",
    "meters": "Meter data",
    "scheduling": "Energy schedules",
    "reservations": "Transmission reservations",
    "prices": "Day-ahead prices",
    "invoices": "Bills",
    "schedules": "Rate schedules",
}


class Verdict(NamedTuple):
    """`tone` is a kind of finding, or 'verified'."""

    tone: str
    headline: str
    detail: str


def sum_in_words(net: Figure | None, *, sign: bool = True) -> str:
    """Empty if there is no error, and never $0.00 for an unknown. Without `sign`, give errors of one kind only."""
    if net is None:
        return ""
    if net.value is not None:
        return signed(net.value) if sign else dollars(net.value.copy_abs())
    bound = net.high if net.low is None else net.low
    if not bound:
        return UNKNOWN
    if not sign:
        return f"at least {dollars(bound.copy_abs())}"
    return f"{signed(bound)} or {'less' if net.low is None else 'more'}"


def worth(findings: Iterable[Finding], *, sign: bool = True) -> str:
    """What the misbillings among these findings come to. Errors that go both ways always have a sign."""
    each = list(findings)
    kinds = {finding.kind for finding in each} & {"overcharge", "undercharge"}
    net = net_of(each)
    # 'At least $5.00' is plainer than '-$5.00 or less'.
    return sum_in_words(net, sign=len(kinds) > 1 or (sign and net is not None and net.value is not None))


def size_in_words(findings: Iterable[Finding]) -> str:
    """As `worth`, to follow a word such as 'overcharge'."""
    amount = worth(findings, sign=False)
    return "of unknown size" if amount == UNKNOWN else amount


def charge_at(charge: str, point: str | None) -> str:
    return f"{charge_name(charge)} at {point}" if point else charge_name(charge)


def heading(findings: Sequence[Finding]) -> str:
    """What findings of one cause are about, and what is wrong: 'Transformation at NORTH: Wrong quantity'."""
    lead = max(findings, key=size)
    points = sorted({finding.point or "" for finding in findings})
    charge = charge_name(lead.charge) if lead.charge in CHARGES else ""
    place = listed(points, 3) if all(points) else ""
    subject = clipped(" at ".join(filter(None, (charge, place))), 90)
    return ": ".join(filter(None, (subject, clipped(lead.title, 120))))


def record_title(record: WantedRecord) -> str:
    """Empty for a record that only its own words name."""
    return _RECORDS.get(record.id, "")


def record_in_brief(record: WantedRecord) -> str:
    """One line that names none of our files. A record of several parts is given by its name, points and months."""
    title = record_title(record)
    if not title or len(record.needs) == 1:
        rest = len(record.needs[1:])
        return record.needs[0].record + (f" And {rest:,} more like it." if rest else "")
    points = dict.fromkeys(need.point for need in record.needs if need.point)
    months = [month for need in record.needs for month in need.months]
    if record.id == "contract":
        return f"{title}, for {len(record.needs):,} of its terms."
    return f"{title}{f' at {listed(points, 3)}' if points else ''}{f' for {month_runs(months, 3)}' if months else ''}."


def why_wanted(record: WantedRecord, most: int = 2) -> str:
    """What is missing or in doubt. Empty for the contract, whose parts already say it."""
    reasons = [] if record.id == "contract" else list(dict.fromkeys(need.missing for need in record.reasons))
    return " ".join([*reasons[:most], *([f"And {len(reasons) - most:,} more."] if reasons[most:] else [])])


def where_to_enter(needs: Iterable[Need]) -> str:
    """How the user adds these records to the case, with each piece of advice once."""
    return " ".join(dict.fromkeys(need.how for need in needs if need.how))
