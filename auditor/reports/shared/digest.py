"""An audit in brief: its verdict, and its findings gathered by cause. Whatever is cut short keeps its total."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from auditor.audit.result import Audit, Finding, added
from auditor.core.charges import CHARGES, charge_name
from auditor.core.clock import Month
from auditor.core.money import EXACT
from auditor.core.text import counted, listed
from auditor.engine.outcomes import Kind
from auditor.reports.shared.formats import UNKNOWN, clipped, dollars, month_span, signed
from auditor.reports.shared.records import billed_in, without_months

PRICED: tuple[Kind, ...] = ("overcharge", "undercharge")
# In order of weight.
RANK: dict[Kind, int] = {"overcharge": 0, "undercharge": 0, "violation": 1, "undetermined": 2, "note": 3}


def size(finding: Finding) -> Decimal:
    """The dollars that a finding proves, without their sign."""
    return (finding.amount or finding.at_least or Decimal(0)).copy_abs()


def worth(findings: Iterable[Finding], *, sign: bool = True) -> str:
    """What the misbillings among these findings come to. Empty if there is none; never $0.00 for an unknown."""
    priced = [finding for finding in findings if finding.kind in PRICED]
    if not priced:
        return ""
    known = added(finding.amount for finding in priced)
    if all(finding.amount is not None for finding in priced):
        return signed(known) if sign else dollars(known.copy_abs())
    if len({finding.kind for finding in priced}) > 1:
        kind, bound = _bound(priced)
        return f"{signed(bound)} or {'more' if kind == 'overcharge' else 'less'}" if kind else UNKNOWN
    least = added(map(size, priced))
    return f"at least {dollars(least)}" if least else UNKNOWN


def _bound(priced: Sequence[Finding]) -> tuple[Kind | None, Decimal]:
    """The net of what is proved, and the one way in which the errors of unknown size could move it, if there is one."""
    ways = {finding.kind for finding in priced if finding.amount is None}
    net = added(size(f) if f.kind == "overcharge" else size(f).copy_negate() for f in priced)
    return ways.pop() if len(ways) == 1 else None, net


def size_in_words(findings: Iterable[Finding]) -> str:
    """As `worth`, to follow a word such as 'overcharge'."""
    told = worth(findings, sign=False)
    return "of unknown size" if told == UNKNOWN else told


def heading(findings: Sequence[Finding]) -> str:
    """What findings of one cause are about, and what is wrong: 'Transformation at NORTH: Wrong quantity'."""
    lead, points = max(findings, key=size), sorted({finding.point or "" for finding in findings})
    charge = charge_name(lead.charge) if lead.charge in CHARGES else ""
    place = listed(points, 3) if all(points) else ""
    subject = clipped(" at ".join(filter(None, (charge, place))), 90)
    if charge and lead.title.startswith(charge):
        return clipped(lead.title.replace(f" at {lead.point}", f" at {place}" if place else "", 1), 140)
    return ": ".join(filter(None, (subject, clipped(lead.title, 120))))


def condition(finding: Finding) -> str:
    """The message stands alone in audit.json, so it repeats the cause and the action. Beside those it need not."""
    message = finding.message
    for told_apart in filter(None, (finding.cause, finding.action)):
        message = message.replace(f" {told_apart}", "", 1)
    return message


def remedy(finding: Finding) -> str:
    """What to do, apart from obtaining the records that the finding needs."""
    action = finding.action
    for need in finding.needs:
        action = action.replace(need.obtain, "")
    return action.strip().removesuffix("Obtain:").strip()


@dataclass(frozen=True)
class Group:
    """Findings of one cause on one charge, under whichever schedules, oldest first."""

    findings: Sequence[Finding]

    @cached_property
    def lead(self) -> Finding:
        """The one that is told in full: the largest, or else the first."""
        return max(self.findings, key=size)

    @property
    def others(self) -> list[Finding]:
        lead = self.lead
        return [finding for finding in self.findings if finding is not lead]

    @property
    def kind(self) -> Kind:
        return self.findings[0].kind

    @property
    def months(self) -> str:
        return month_span(finding.month for finding in self.findings)

    @property
    def billed(self) -> Decimal:
        return billed_in(self.findings)

    @property
    def weight(self) -> Decimal:
        """The dollars at stake."""
        return self.billed.copy_abs() if self.kind == "undetermined" else added(map(size, self.findings))


def grouped(findings: Iterable[Finding]) -> list[Group]:
    """Misbillings first, the largest at the top; then violations, what is undetermined, and notes."""
    by_cause: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for f in findings:
        title = without_months(f.title.replace(f" at {f.point}", "", 1))
        by_cause[f.kind, f.rule, title, f.charge, f.credited is not None].append(f)
    groups = map(Group, by_cause.values())
    return sorted(groups, key=lambda group: (RANK[group.kind], group.weight.copy_negate()))


def members(groups: Iterable[Group]) -> list[Finding]:
    return [finding for group in groups for finding in group.findings]


def to_obtain(findings: Iterable[Finding]) -> list[str]:
    """The records that would settle these findings, each once."""
    return list(dict.fromkeys(need.obtain for finding in findings for need in finding.needs))


class Verdict(NamedTuple):
    """`tone` is a kind of finding, or 'verified'."""

    tone: str
    headline: str
    detail: str


def verdict(audit: Audit) -> Verdict:
    statuses = [c.status for m in audit.months for c in m.charges]
    parts = [f"{counted(len(statuses), 'charge')} examined, {statuses.count('verified'):,} verified to the cent."]
    found = [
        f"{counted(len(each), kind)}{f' ({size_in_words(each)})' if kind in PRICED else ''}"
        for kind in (*PRICED, "violation")
        if (each := audit.of_kind(kind))
    ]
    if found:
        parts.append(f"Found: {listed(found)}.")
    if open_ones := audit.of_kind("undetermined"):
        outside = ", and could change these sums" if audit.of_kind(*PRICED) else ""
        parts.append(f"{counted(len(open_ones), 'matter')} could not be determined{outside}.")
    return Verdict(*_headline(audit, "verified" in statuses), " ".join(parts))


def _headline(audit: Audit, any_verified: bool) -> tuple[str, str]:
    bill, be = ("The bill", "is") if len(audit.months) == 1 else ("The bills", "are")
    if priced := audit.of_kind(*PRICED):
        kinds, exact = {finding.kind for finding in priced}, all(finding.amount is not None for finding in priced)
        tone = priced[0].kind if len(kinds) == 1 else "undercharge" if audit.net < 0 else "overcharge"
        amount = worth(priced, sign=False)
        way, bound = _bound(priced)
        if len(kinds) > 1 and way and bound and (bound > 0) == (way == "overcharge"):
            tone, amount = way, f"at least {dollars(bound.copy_abs())}"
        elif amount == UNKNOWN or (len(kinds) > 1 and not exact):
            return tone, f"{bill} {be} wrong, by an amount that is not fully known."
        if len(kinds) > 1 and exact and not audit.net:
            return tone, f"{bill} {be} wrong, though the errors cancel out."
        balance = " on balance" if len(kinds) > 1 else ""
        return tone, f"{bill} {be} wrong: {amount} too {'high' if tone == 'overcharge' else 'low'}{balance}."
    if audit.of_kind("violation"):
        return "violation", "No misbilling was found, but a provision was broken."
    if not audit.of_kind("undetermined"):
        return "verified", f"{bill} {be} right."
    if any_verified:
        return "undetermined", "Nothing wrong was found, but not everything could be checked."
    return "undetermined", f"{bill} could not be checked."


def headline_figures(audit: Audit) -> list[tuple[str, str, str]]:
    """Each is a label, its text and its tone."""
    over, under = (worth(audit.of_kind(kind), sign=False) for kind in PRICED)
    unchecked = audit.of_kind("undetermined")
    # Where something is undetermined, to have found nothing is not to know that there is nothing.
    nothing = "none found" if unchecked else "none"
    matters = counted(len(unchecked), "matter") if unchecked else "none"
    return [
        ("Billed", dollars(audit.billed), ""),
        ("Overcharged", over or nothing, "overcharge" if over else ""),
        ("Undercharged", under or nothing, "undercharge" if under else ""),
        (
            "Billed, not checked" if audit.billed_undetermined else "Not checked",
            dollars(audit.billed_undetermined) if audit.billed_undetermined else matters,
            "undetermined" if unchecked else "",
        ),
    ]


def monthly_errors(audit: Audit) -> list[tuple[Month, Decimal, Decimal]]:
    """What is proved of each month's overcharges and undercharges, both as positive sums."""
    sums: dict[tuple[Month, str], Decimal] = defaultdict(Decimal)
    for finding in audit.of_kind(*PRICED):
        key = finding.month, finding.kind
        sums[key] = EXACT.add(sums[key], size(finding))
    return [(m.month, sums[m.month, "overcharge"], sums[m.month, "undercharge"]) for m in audit.months]
