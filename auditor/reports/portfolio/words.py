"""A portfolio in words, as the terminal and the PDF both tell it."""

from auditor.core.charges import CHARGES, charge_name
from auditor.core.text import counted, listed
from auditor.portfolio.brief import Tally
from auditor.portfolio.summary import Portfolio, Ranked, Repeat
from auditor.reports.shared.formats import UNKNOWN, clipped, dollars
from auditor.reports.shared.wording import Verdict

# The class or style of each standing.
TONES = {"misbilled": "overcharge", "violation": "violation", "undetermined": "undetermined", "verified": "verified"}


def worth(tally: Tally) -> str:
    """Empty if there is no finding; never $0.00 for an unknown."""
    if not tally.unknown:
        return dollars(tally.known) if tally.count else ""
    return f"at least {dollars(tally.at_least)}" if tally.at_least else UNKNOWN


def repeat_heading(repeat: Repeat) -> str:
    title = clipped(repeat.lead.title, 120)
    return f"{charge_name(repeat.charge)}: {title}" if repeat.charge in CHARGES else title


def case_aside(entry: Ranked) -> str:
    """The case's folder, unless it is just named for its customer."""
    folder, customer = ([*filter(str.isalnum, name.casefold())] for name in (entry.case, entry.brief.customer))
    return "" if folder == customer else f"({clipped(entry.case, 60)})"


def other_findings(entry: Ranked) -> str:
    """What a customer's dollars do not show."""
    broken, open_ones = (entry.brief.tally(kind).count for kind in ("violation", "undetermined"))
    parts = counted(broken, "violation") if broken else "", f"{open_ones:,} undetermined" if open_ones else ""
    return ", ".join(filter(None, parts))


def portfolio_verdict(portfolio: Portfolio) -> Verdict:
    counts = (
        (len(portfolio.standing("misbilled")), "misbilled"),
        (len(portfolio.standing("violation")), "with a violation but no misbilling"),
        (len(portfolio.standing("undetermined")), "not fully checked"),
        (len(portfolio.standing("verified")), "verified"),
        (len(portfolio.failed), "not audited"),
    )
    cases = counted(len(portfolio.ranking) + len(portfolio.failed), "case")
    parts = [f"Of {cases}: {listed(f'{count:,} {state}' for count, state in counts if count)}."]
    if portfolio.failed and portfolio.ranking:
        parts.append("The totals leave out what was not audited.")
    if portfolio.shared_findings("violation"):
        parts.append("The shares of the regulation adder do not add up to the whole.")
    elif portfolio.shared_findings("undetermined"):
        parts.append("The regulation adder could not be confirmed across the customers.")
    return Verdict(*_headline(portfolio), " ".join(parts))


def _headline(portfolio: Portfolio) -> tuple[str, str]:
    over = portfolio.tally("overcharge")
    under = portfolio.tally("undercharge")
    if over.count or under.count:
        ways = [(worth(tally), way) for tally, way in ((over, "too high"), (under, "too low")) if tally.count]
        found = listed(f"{'an unknown amount' if amount == UNKNOWN else amount} {way}" for amount, way in ways)
        return "overcharge" if over.count else "undercharge", f"Bills are wrong: what was found comes to {found}."
    if portfolio.standing("violation") or portfolio.shared_findings("violation"):
        return "violation", "No misbilling was found, but a provision was broken."
    if not portfolio.ranking:
        return "undetermined", "No case could be audited."
    if portfolio.exit_status:
        return "undetermined", "Nothing wrong was found, but not everything could be checked."
    return "verified", "Every charge that was billed is right."
