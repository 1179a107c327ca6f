"""The sentences and figures that the letter and the brief share. The other party may read any of them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from auditor.audit.result import Finding
from auditor.core.charges import CHARGES, charge_name
from auditor.core.clock import Month
from auditor.core.text import counted, listed
from auditor.dispute.interest import DAYS_A_YEAR, Compounded, Quarter, RateOrigin
from auditor.dispute.model import Cause, Claim, Dispute, amount_of
from auditor.dispute.requests import Request
from auditor.reports.shared.formats import dollars, number, sentence
from auditor.rulebook.schedule import MONTHS, Schedule

RATE_ORIGINS: dict[RateOrigin, str] = {
    "published": "Published by FERC",
    "derived": "Derived",
    "claimant": "Supplied by us",
}


class Line(NamedTuple):
    label: str
    figure: str


class QuarterUsed(NamedTuple):
    quarter: Quarter
    percent: Decimal
    origin: RateOrigin


def long_date(day: date) -> str:
    """In English, whatever the machine's locale."""
    return f"{MONTHS[day.month - 1]} {day.day}, {day.year}"


def long_months(months: Iterable[Month], most: int = 3) -> str:
    """'June to August 2025 and March 2026'. With more than `most` runs, their count and their span."""
    each = sorted(set(months))
    steps = groupby(enumerate(each), key=lambda pair: pair[1].shift(-pair[0]))
    runs = [[month for _, month in run] for _, run in steps]
    if len(runs) > most:
        return f"{len(each)} months from {_run(each[0], each[-1])}"
    return listed(_run(run[0], run[-1]) for run in runs)


def _run(first: Month, last: Month) -> str:
    end = f"{MONTHS[last.number - 1]} {last.year}"
    if first == last:
        return end
    return f"{MONTHS[first.number - 1]}{'' if first.year == last.year else f' {first.year}'} to {end}"


def kinds(dispute: Dispute) -> tuple[str, str]:
    """What a claim is, and what an offset is."""
    return ("overcharge", "undercharge") if dispute.by_customer else ("undercharge", "overcharge")


def numbers(claims: Sequence[Claim]) -> str:
    """'Claim 3' or 'Claims 1–4 and 7'. All are claims, or all offsets."""
    steps = groupby(enumerate(sorted(claim.number for claim in claims)), key=lambda pair: pair[1] - pair[0])
    runs = [[each for _, each in run] for _, run in steps]
    spans = listed((f"{run[0]}–{run[-1]}" if run[1:] else run[0] for run in runs), 6)
    return f"{'Offset' if claims[0].offset else 'Claim'}{'s' * (len(claims) > 1)} {spans}"


def subject(finding: Finding) -> str:
    """The charge and its place, down to the reservation."""
    if len(finding.items) == 1:
        return finding.items[0].label
    name = charge_name(finding.charge) if finding.charge else "The invoice"
    return f"{name} at {finding.point}" if finding.point else name


def would_settle(request: Request) -> str:
    charges = (charge_name(f.charge) if f.charge in CHARGES else "The invoice" for f in request.findings)
    return listed(dict.fromkeys(charges), 4)


def where_to_find(schedule: Schedule) -> str:
    """Where its official text is published, and how we came by its terms if not from that."""
    own = "We have taken its terms from our own copy." if schedule.from_user else ""
    return " ".join(filter(None, (schedule.published and f"{schedule.published}.", own, schedule.derived)))


def rows(dispute: Dispute, claims: Sequence[Claim], most: int | None = None) -> Iterator[Cause]:
    """The claims, or the offsets, as the rows of a summary: `most` causes, then all others, then the minor ones."""
    causes = [cause for cause in dispute.causes if claims and cause.claims[0].offset == claims[0].offset]
    # A single further cause takes no more room by its name.
    rest = causes[most:] if most and causes[most + 1 :] else []
    yield from causes[: len(causes) - len(rest)]
    if rest:
        yield Cause(counted(len(rest), "further cause"), "", [claim for cause in rest for claim in cause.claims])
    if minor := [claim for claim in claims if claim.minor]:
        yield Cause(f"{counted(len(minor), 'difference')} below {dollars(dispute.materiality)}", "", minor)


def account(dispute: Dispute) -> list[Line]:
    """From the claims to the balance, which is last."""
    own, other = kinds(dispute)
    claimant, respondent = dispute.parties
    lines = []
    if dispute.claims:
        lines.append(Line(f"{sentence(own)}s claimed ({len(dispute.claims):,})", dollars(amount_of(dispute.claims))))
    if dispute.offsets:
        label = sentence(f"{'less ' if dispute.claims else ''}{other}s disclosed ({len(dispute.offsets):,})")
        disclosed = amount_of(dispute.offsets)
        lines.append(Line(label, dollars(disclosed.copy_negate() if dispute.claims else disclosed)))
    if dispute.basis and dispute.claims:
        undated = len(dispute.without_interest)
        label = f"Interest on the claims to {long_date(dispute.as_of)}"
        label += f", left out on {undated:,} with no payment date" if 0 < undated < len(dispute.claims) else ""
        if dispute.offsets:
            lines.append(Line("Net, before interest", dollars(dispute.for_claimant(dispute.net))))
        lines.append(Line(label, "left out" if undated == len(dispute.claims) else dollars(dispute.interest)))
    owed_to = f" due to {(claimant if dispute.due > 0 else respondent).name}" if dispute.due else ""
    return [*lines, Line(f"Balance{owed_to}", dollars(dispute.due.copy_abs()))] if lines else []


def put_right(claim: Claim) -> str:
    """Why its amount is less than the error as first billed. Empty if it is not."""
    standing = claim.standing
    parts = []
    if standing.credited:
        parts.append(f"{dollars(standing.credited.copy_abs())} has been put right. {standing.how}")
    if standing.applied:
        parts.append(f"{dollars(standing.applied.copy_abs())} of it corrects an earlier month, and is counted there.")
    return " ".join([*parts, f"{dollars(claim.amount)} remains."]) if parts else ""


def answer(claim: Claim) -> str:
    """What the other party said of it, without the claimant's notes. Empty while it is open."""
    if not claim.tracked or claim.status == "open":
        return ""
    return f"{sentence(claim.status)}{f' on {long_date(claim.tracked.responded)}' if claim.tracked.responded else ''}."


def interest_basis(dispute: Dispute) -> str:
    if dispute.basis is None:
        return "The rate schedules set no interest on corrections, and we ask for none."
    origins = {each.origin for each in quarters_used(dispute)}
    departures = {"derived": "derived by FERC's method", "claimant": "supplied by us"}
    unpublished = [words for origin, words in departures.items() if origin in origins]
    at_ferc_rates = isinstance(dispute.basis, Compounded) and dispute.basis.at_ferc_rates
    parts = [
        f"The rate schedules set no interest on corrections. We have chosen this basis: {dispute.basis},"
        f" from the day on which each invoice was paid to {long_date(dispute.as_of)}."
    ]
    if at_ferc_rates and unpublished:
        parts.append(f"The rates that are {' or '.join(unpublished)} are marked.")
    if undated := dispute.without_interest:
        parts.append(f"Interest is left out on {numbers(undated).lower()}, for which we give no payment date.")
    return " ".join(parts)


def interest_method(dispute: Dispute) -> str:
    compounded = isinstance(dispute.basis, Compounded)
    formula = "Each quarter multiplies what is owed by 1 + rate" if compounded else "Interest is the amount × rate"
    parts = [
        f"{formula} × days ÷ {DAYS_A_YEAR}. The day of payment counts, and the date of this letter does not.",
        f"A leap year is also divided by {DAYS_A_YEAR}, so February 29 is one more day at the same daily rate.",
        "Each claim's interest is rounded once, to the cent.",
        "None is figured on an offset, or on an amount that has been credited.",
    ]
    if any(each.origin == "derived" for each in quarters_used(dispute)):
        parts.append(
            "A derived rate is the mean prime rate of the fourth, third and second months before its quarter, as"
            " 18 CFR 35.19a(a)(2)(iii) lays down. It has not been compared with FERC's own table."
        )
    return " ".join(parts)


def quarters_used(dispute: Dispute) -> list[QuarterUsed]:
    if not isinstance(dispute.basis, Compounded):
        return []
    periods = (period for claim in dispute.claims for period in claim.periods)
    return sorted({QuarterUsed(Quarter.of(period.start), period.percent, period.origin) for period in periods})


def interest_workings(claim: Claim) -> str:
    periods = claim.periods
    if claim.billing.paid is None:
        return "Left out, since we give no payment date."
    paid = f"Paid {long_date(claim.billing.paid)}"
    if not periods:
        return f"{paid}, which is not before the date of this letter, so none has run."
    days = counted(sum(period.days for period in periods), "day")
    if len(periods) == 1:
        return f"{paid}; {days} at {number(periods[0].percent)}%."
    return f"{paid}; {days}, compounded over {len(periods)} quarters."
