"""brief.pdf: what the claimant should know before sending the letter, and the other party should not."""

from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from auditor.core.needs import by_record
from auditor.core.text import counted, listed
from auditor.dispute.exposure import together
from auditor.dispute.model import Dispute
from auditor.reports.dispute import cover, strength, words
from auditor.reports.shared.formats import dollars
from auditor.reports.shared.markup import render_markup
from auditor.reports.shared.pdf import printed_report
from auditor.summary.causes import by_cause
from auditor.summary.records import WantedRecord, records_to_obtain

# The rows of a table on paper. dispute.json holds all of them.
_MOST = 25
_MOST_PARTS = 8


def printed_brief(dispute: Dispute) -> dict[str, bytes]:
    return printed_report("brief", "dispute/brief.html.j2", _context(dispute))


def brief_markup(dispute: Dispute) -> Markup:
    """The brief without its title, for a page to include. It has no inline style, and its headings are h2."""
    return Markup(render_markup("dispute/brief_body.html.j2", _context(dispute)))


def _context(dispute: Dispute) -> dict[str, Any]:
    replies = [each for each in dispute.record.claims if each.response or each.status != "open"]
    return {
        "d": dispute,
        "say": words,
        "strength": strength,
        "most": _MOST,
        "headline": headline(dispute),
        "risks": list(risks(dispute)),
        "steps": list(before_sending(dispute)),
        "records": [(each, list(_errands(dispute, each))) for each in records_to_obtain(dispute.audit)],
        "all_open": together(dispute.exposures),
        "replies": replies,
        "labels": {claim.finding.id: claim.label for claim in (*dispute.claims, *dispute.offsets)},
        "unsized": by_cause(dispute.unsized),
        "breaches": by_cause(dispute.audit.of_kind("violation")),
    }


def _errands(dispute: Dispute, record: WantedRecord) -> Iterator[tuple[str, str, str]]:
    """Who is to supply it, its parts, and where they go."""
    requested = {each.need.identity for each in dispute.requests}
    for who, asked in (("The letter asks for it.", True), ("Fetch it yourself.", False)):
        if needs := [need for need in record.needs if (need.identity in requested) == asked]:
            parts = [need.record for need in needs[:_MOST_PARTS]]
            if needs[_MOST_PARTS:]:
                parts.append(f"And {counted(len(needs) - _MOST_PARTS, 'more part')}.")
            yield who, " ".join(parts), " ".join(dict.fromkeys(need.how for need in needs[:_MOST_PARTS] if need.how))


def headline(dispute: Dispute) -> str:
    due = dollars(dispute.due.copy_abs())
    if dispute.due > 0:
        return f"The letter asks for {due}."
    if dispute.due < 0:
        return f"The letter shows that you owe {due}."
    if dispute.claims:
        return "The claims and the offsets cancel out."
    if dispute.unsized:
        return "The letter shows errors whose size is not yet known."
    return "The letter only asks for records." if dispute.requests else "There is nothing to send."


def risks(dispute: Dispute) -> Iterator[str]:
    yield strength.firmness(dispute) if dispute.claims else _why_no_claim(dispute)
    yield from filter(None, (strength.worst_interpretation(dispute), strength.open_charges(dispute)))


def _why_no_claim(dispute: Dispute) -> str:
    own = words.kinds(dispute)[0]
    if dispute.left_aside:
        return f"Every {own} of known size is left aside."
    return f"No {own} of known size is open." if dispute.unsized or dispute.closed else f"No {own} was found."


def before_sending(dispute: Dispute) -> Iterator[str]:
    """Things to do, the weightiest first."""
    yield from dispute.warnings
    if not cover.is_worth_sending(dispute):
        return
    if presumed := [claim for claim in dispute.claims if claim.finding.presumes]:
        needs = by_record(need for claim in presumed for need in claim.finding.presumes)
        records = " ".join(dict.fromkeys(need.obtain for need in needs))
        yield f"To confirm what is presumed for {words.numbers(presumed).lower()}, obtain: {records}"
    if dispute.to_obtain:
        yield "Fetch the records below that the letter does not ask for. They could change the balance."
    if undated := dispute.without_interest:
        claims = words.numbers(undated).lower()
        yield f"To claim interest on {claims}, say when the bills were paid: a 'paid' column, or paid in inputs.toml."
    if scans := dispute.scope.scans:
        yield f"Compare the letter's figures with the paper bills, since {listed(scans, 3)} had to be read from a scan."
    if own := [schedule.id for schedule in dispute.scope.own_schedules]:
        yield f"Compare your own file for {listed(own)} with the official text, since the letter relies on it."
    claimant, respondent = dispute.parties
    blanks = {
        "your contact": claimant.contact,
        "your address": claimant.address,
        "their contact": respondent.contact,
        "their address": respondent.address,
        "a date for their answer": dispute.record.respond_by,
    }
    if lacking := [name for name, value in blanks.items() if not value]:
        yield f"The letter lacks {listed(lacking)}. Enter {'them' if lacking[1:] else 'it'} in disputes.toml."
    if dispute.claims:
        yield "Look in your contract for a time limit or a form for disputing a bill. Neither was checked."
