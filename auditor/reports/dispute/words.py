"""The sentences and figures that a dispute's reports share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Finding
from auditor.core.charges import charge_name
from auditor.core.clock import Month
from auditor.core.interpretations import Interpretation
from auditor.core.text import counted, listed
from auditor.dispute.alternatives import Alternative
from auditor.dispute.interest import Compounded, Quarter
from auditor.dispute.model import Claim, Dispute, Effect, amount_of
from auditor.reports.shared.formats import dollars, number, sentence

_MONTHS = "January February March April May June July August September October November December"


class Line(NamedTuple):
    label: str
    figure: str


def long_date(day: date) -> str:
    """In English, whatever the machine's locale."""
    return f"{_MONTHS.split()[day.month - 1]} {day.day}, {day.year}"


def span(months: Sequence[Month]) -> str:
    """Of months in order: the one, or how many and from when to when."""
    return f"{len(months):,} months from {months[0]} to {months[-1]}" if len(months) > 1 else str(months[0])


def kinds(dispute: Dispute) -> tuple[str, str]:
    """What a claim is, and what an offset is."""
    return ("overcharge", "undercharge") if dispute.by_customer else ("undercharge", "overcharge")


def numbers(claims: Sequence[Claim]) -> str:
    """'Claim 3' or 'Claims 1–4 and 7'. All are claims, or all offsets."""
    runs: list[list[int]] = []
    for each in sorted(claim.number for claim in claims):
        if runs and runs[-1][1] + 1 == each:
            runs[-1][1] = each
        else:
            runs.append([each, each])
    told = listed((f"{first}–{last}" if last > first else first for first, last in runs), 6)
    return f"{'Offset' if claims[0].offset else 'Claim'}{'s' * (len(claims) > 1)} {told}"


def subject(finding: Finding) -> str:
    """The charge and its place, down to the reservation."""
    if len(finding.items) == 1:
        return finding.items[0].label
    name = charge_name(finding.charge) if finding.charge else "The invoice"
    return f"{name} at {finding.point}" if finding.point else name


def account(dispute: Dispute) -> list[Line]:
    """From the claims to the balance, which is last."""
    (own, other), (claimant, respondent) = kinds(dispute), dispute.parties
    lines = [
        Line(f"{sentence(own)}s claimed ({len(dispute.claims):,})", dollars(amount_of(dispute.claims))),
        Line(f"Less {other}s disclosed ({len(dispute.offsets):,})", dollars(amount_of(dispute.offsets).copy_negate())),
    ]
    if dispute.basis and dispute.claims:
        undated = len(dispute.without_interest)
        label = f"Interest on the claims to {long_date(dispute.as_of)}"
        label += f", left out on {undated:,} with no payment date" if 0 < undated < len(dispute.claims) else ""
        lines.append(Line("Net, before interest", dollars(dispute.for_claimant(dispute.net))))
        lines.append(Line(label, "left out" if undated == len(dispute.claims) else dollars(dispute.interest)))
    owed_to = f" due to {(claimant if dispute.due > 0 else respondent).name}" if dispute.due else ""
    return [*lines, Line(f"Balance{owed_to}", dollars(dispute.due.copy_abs()))]


def relief(dispute: Dispute) -> Iterator[str]:
    """What the letter asks for. Each follows 'We ask that you'."""
    due, by_customer, record = dollars(dispute.due.copy_abs()), dispute.by_customer, dispute.record
    if dispute.claims or dispute.offsets:
        yield "correct the invoices as this report sets out" if by_customer else "accept the corrections in this report"
    if dispute.due > 0:
        yield f"refund or credit {due} to us" if by_customer else f"pay {due}, for which we will issue an invoice"
    elif dispute.due < 0:
        yield f"confirm the balance, which on this report is {due} in your favour"
    if dispute.requests:
        yield "supply those of the records listed under “Records requested” that you hold"
    if dispute.claims:
        by = f" by {long_date(record.respond_by)}" if record.respond_by and record.respond_by >= dispute.as_of else ""
        yield f"answer each claim in writing{by}, giving the provision and the records behind any that you reject"


def interest_basis(dispute: Dispute) -> str:
    if dispute.basis is None:
        return "The rate schedules set no interest on corrections, and none is asked for."
    undated = dispute.without_interest
    gap = (
        f" Interest is left out on {numbers(undated).lower()}, for which no payment date is on file." if undated else ""
    )
    return (
        f"The rate schedules set no interest on corrections. The basis is the claimant's choice: {dispute.basis},"
        f" from the day each invoice was paid to {long_date(dispute.as_of)}, rounded per claim.{gap}"
    )


def quarters_used(dispute: Dispute) -> list[tuple[Quarter, Decimal]]:
    periods = [period for claim in dispute.claims for period in claim.periods]
    used = {Quarter.of(period.start): period.percent for period in periods}
    return sorted(used.items()) if isinstance(dispute.basis, Compounded) else []


def interest_workings(claim: Claim) -> str:
    paid, periods = claim.billing.paid, claim.periods
    if paid is None:
        return "Left out: no payment date is on file."
    if not periods:
        return f"None: paid on {paid}, which is not before the date of this report."
    days = counted(sum(period.days for period in periods), "day")
    if len(periods) == 1:
        return f"Paid {paid}; {days} at {number(periods[0].percent)}%."
    return f"Paid {paid}; {days}, compounded over {len(periods)} quarters."


def firmness(dispute: Dispute) -> str:
    """How far the claims depend on the way the schedules are read."""
    weak = [claim for claim in dispute.claims if not claim.holds]
    if not weak:
        which = "The claim holds" if len(dispute.claims) == 1 else f"All {len(dispute.claims):,} claims hold"
        return f"{which} under every reading of the schedules that we have identified."
    firm = f"Of the {dollars(amount_of(dispute.claims))} claimed, {dollars(dispute.firm) if dispute.firm else 'none'}"
    return f"{firm} holds under every reading. {numbers(weak)} depend{'s' * (len(weak) == 1)} on a reading."


def mark(claims: Iterable[Claim], *, short: bool = False) -> str:
    each = [claim.holds for claim in claims]
    verb = "Holds" if all(each) else "Part depends" if any(each) else "Depends"
    return verb if short else f"{verb} {'under every' if all(each) else 'on a'} reading"


def becomes(effect: Effect) -> str:
    if effect.amount is None:
        return "is undetermined"
    return f"is {dollars(effect.amount)}" if effect.amount else "falls away"


def under_other_readings(claim: Claim) -> str:
    return " ".join(f"Under {effect.alternative} it {becomes(effect)}." for effect in claim.effects)


def consequences(dispute: Dispute, alternative: Alternative) -> str:
    """Which claims and charges an alternative moves."""
    parts = []
    for claims in (dispute.claims, dispute.offsets):
        moved: dict[str, list[Claim]] = defaultdict(list)
        for claim in claims:
            for amount in (effect.amount for effect in claim.effects if effect.alternative is alternative):
                size = "smaller" if amount and amount < claim.amount else "larger"
                moved["undetermined" if amount is None else size if amount else "gone"].append(claim)
        parts += [f"{numbers(each)}: {how}." for how, each in moved.items()]
    if charges := alternative.charges_moved:
        parts.append(f"Moves {listed((charge_name(charge).lower() for charge in charges), 4)}.")
    if count := alternative.made_undetermined:
        parts.append(f"Leaves {counted(count, 'more charge')} undetermined, and out of these figures.")
    if count := alternative.made_certain:
        parts.append(f"Settles {counted(count, 'charge')} now undetermined.")
    return " ".join(parts)


def readings_that_matter(dispute: Dispute) -> list[tuple[Interpretation, str, list[Alternative]]]:
    """Each with the option used and the alternatives that change something; the weightiest first."""
    by_name: dict[str, list[Alternative]] = defaultdict(list)
    for each in sorted(dispute.alternatives, key=lambda each: each.change.copy_abs(), reverse=True):
        if each.matters:
            by_name[(each.within or each).reading.name].append(each)
    outer = {name: group[0].within or group[0] for name, group in by_name.items()}
    return [(outer[name].reading, outer[name].used, sorted(group, key=_is_inner)) for name, group in by_name.items()]


def _is_inner(alternative: Alternative) -> bool:
    return alternative.within is not None


def without_effect(dispute: Dispute) -> list[str]:
    """The alternatives that move no amount."""
    options: dict[str, list[str]] = defaultdict(list)
    for each in dispute.alternatives:
        if not each.matters:
            options[each.reading.name].append(each.option)
    return [f"{name} = {' or '.join(each)}" for name, each in options.items()]
