"""Findings, sums and records in words, as every report gives them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from auditor.audit.result import Finding
from auditor.core.charges import CHARGES, charge_name
from auditor.core.figures import Figure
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
    """A record's name, for one that has several parts. Empty where its parts say all."""
    return _RECORDS.get(record.id, "") if len(record.needs) > 1 else ""


def record_in_brief(record: WantedRecord, most: int = 2) -> str:
    """One line that names none of our files: the title, and the first few parts."""
    parts = [need.record for need in record.needs[:most]]
    if rest := len(record.needs[most:]):
        parts.append(f"({rest:,} more.)")
    title = record_title(record)
    return " ".join([f"{title}:", *parts] if title else parts)
