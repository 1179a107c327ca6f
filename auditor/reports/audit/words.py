"""An audit's summary in sentences. Each is chosen by what the summary holds, so none can say more than was done."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Assurance, ChargeResult, Finding, MonthResult, Practice
from auditor.core.charges import charge_name
from auditor.core.checks import Check, CheckResult
from auditor.core.clock import month_runs
from auditor.core.text import counted, listed
from auditor.reports.shared.formats import UNKNOWN, clipped, dollars, sentence
from auditor.reports.shared.wording import Verdict, sum_in_words, worth
from auditor.summary.causes import MISBILLINGS
from auditor.summary.records import WantedRecord
from auditor.summary.scope import RECORDS
from auditor.summary.summary import Summary
from auditor.summary.totals import Totals, is_billed

ASSURANCE: dict[Assurance, str] = {
    "proven": "Proven right",
    "right_so_far": "Right as far as checked",
    "wrong": "Wrong",
    "not_checked": "Not checked",
}
CHECK_NAMES: dict[Check, str] = {"owed": "Owed", "rate": "Rate", "arithmetic": "Arithmetic", "quantity": "Quantity"}
MARKS: dict[CheckResult, str] = {"passed": "✓", "failed": "✗", "not_checked": "?", "not_applicable": "–"}
RESULTS: dict[CheckResult, str] = {
    "passed": "passed",
    "failed": "failed",
    "not_checked": "not checked",
    "not_applicable": "does not apply",
}
_CHECKED: dict[Check, str] = {
    "owed": "whether it is owed",
    "rate": "the rate",
    "arithmetic": "the arithmetic",
    "quantity": "the quantity",
}
_RECORDS = {
    "contract": "the contract's terms",
    "events": "Southwestern's notices and decisions",
    "meters": "meter data",
    "scheduling": "energy schedules",
    "reservations": "transmission reservations",
    "prices": "day-ahead prices",
}


def verdict(summary: Summary) -> Verdict:
    return Verdict(*_headline(summary), " ".join(filter(None, _detail(summary))))


def _headline(summary: Summary) -> tuple[str, str]:
    bills, are = ("The bill", "is") if len(summary.audit.months) == 1 else ("The bills", "are")
    if summary.outcome == "wrong":
        return _wrong(summary, f"{bills} {are} wrong")
    return {
        "violation": ("violation", "No misbilling was found, but a provision was broken."),
        "right": ("verified", f"{bills} {are} right."),
        "right_as_billed": ("verified", "Every charge that was billed is right."),
        "partly_checked": ("undetermined", "Nothing wrong was found, but not everything could be checked."),
        "not_checked": ("undetermined", f"{bills} could not be checked."),
    }[summary.outcome]


def _wrong(summary: Summary, opening: str) -> tuple[str, str]:
    """The bills as a whole are called too high or too low only where nothing was left unchecked."""
    kinds = {finding.kind for finding in summary.total.findings}
    tone = min(kinds) if len(kinds) == 1 else "undercharge" if summary.audit.net < 0 else "overcharge"
    found = summary.total.net.value if summary.total.net else None
    if found is None:
        return tone, f"{opening}, by an amount that is not fully known."
    where = "" if summary.exhaustive else " in what was checked"
    if not found:
        return tone, f"{opening}, though the errors cancel out{where}."
    way = "high" if found > 0 else "low"
    balance = f" on balance{',' if where else ''}" if len(kinds) > 1 else ""
    return tone, f"{opening}: {dollars(found.copy_abs())} too {way}{balance}{where}."


def _detail(summary: Summary) -> list[str]:
    assured = Counter(row.assurance for row in summary.total.charges if is_billed(row))
    so_far = f", and {_are(assured['right_so_far'])} right as far as checked" if assured["right_so_far"] else ""
    parts = [f"Of {counted(assured.total(), 'charge')} billed, {_are(assured['proven'])} proven right{so_far}."]
    kinds = (*MISBILLINGS, "violation")
    if counts := [counted(len(each), kind) for kind in kinds if (each := summary.audit.of_kind(kind))]:
        parts.append(f"Found: {listed(counts)}.")
    if summary.total.findings and not summary.settled:
        parts.append("What is still open could move the balance either way.")
    return parts


def _are(count: int) -> str:
    return f"{count:,} are" if count > 1 else "1 is" if count else "none is"


def headline_figures(summary: Summary) -> list[tuple[str, str, str]]:
    """Each is a label, its text and its tone."""
    # Where something is open, to have found nothing is not to know that there is nothing.
    nothing = "none" if summary.exhaustive else "none found"
    figures = [(billed_label(summary), dollars(summary.audit.billed), "")]
    for label, kind in zip(("Overcharged", "Undercharged"), MISBILLINGS, strict=True):
        amount = worth(summary.audit.of_kind(kind), sign=False)
        figures.append((label, amount or nothing, kind if amount else ""))
    if summary.penalties:
        figures.append(("Penalties rightly billed", dollars(summary.penalties_total), ""))
    return figures


def billed_label(summary: Summary) -> str:
    return "Billed, on the bills read" if summary.unread else "Billed"


def billed(row: Totals) -> str:
    """Never $0.00 for a bill that could not be read."""
    if not row.partial:
        return dollars(row.billed)
    return f"{dollars(row.billed)} read" if any(map(is_billed, row.charges)) else UNKNOWN


def billed_for(summary: Summary, month: MonthResult) -> str:
    unread = any(finding.month == month.month for finding in summary.unread)
    return billed(Totals(month.month, month.charges, (), unread))


def at_stake(summary: Summary, amount: Decimal, findings: Iterable[Finding]) -> str:
    """What was billed for the charges behind some findings."""
    if amount:
        return dollars(amount)
    return UNKNOWN if {finding.id for finding in findings} & {finding.id for finding in summary.unread} else "–"


class Share(NamedTuple):
    """A part of the dollars billed. `percent` is empty where a credit or an unread bill would make it mislead."""

    assurance: str
    label: str
    amount: Decimal
    percent: str


def shares(summary: Summary) -> list[Share]:
    split = summary.total.split
    whole = summary.total.billed if min(split) >= 0 and not summary.unread else None
    labels = {**ASSURANCE, "wrong": "In charges that are wrong"}
    return [
        Share(part, labels[part], amount, _percent(amount, whole) if whole and amount else "")
        for part, amount in zip(ASSURANCE, split, strict=True)
    ]


def _percent(part: Decimal, whole: Decimal) -> str:
    """Never rounded to all or to nothing."""
    share = part / whole * 100
    return "under 1%" if share < 1 else "over 99%" if 99 < share < 100 else f"{share:.0f}%"


def result(charge: ChargeResult) -> str:
    """A charge's status, or for one that is undetermined, whether it is right as far as it was checked."""
    return "right so far" if charge.assurance == "right_so_far" else charge.status


def row_label(row: Totals) -> str:
    """For a row of totals by charge."""
    return "The bill as a whole" if row.key is None else charge_name(str(row.key))


def errors_in(row: Totals) -> str:
    return sum_in_words(row.net)


def tally(results: Counter[CheckResult]) -> list[tuple[CheckResult, int]]:
    """How one check came out over several charges, leaving out those to which it does not apply."""
    applied: list[CheckResult] = [each for each in MARKS if results[each] and each != "not_applicable"]
    return [(each, results[each]) for each in applied] if applied else [("not_applicable", 0)]


def minor_differences(summary: Summary) -> str:
    return f"{counted(len(summary.minor), 'difference')} of less than {dollars(summary.materiality)} each"


def cautions(summary: Summary) -> list[str]:
    """What a reader must know before relying on page one."""
    scope = summary.scope
    found = []
    if summary.unread:
        months = month_runs((finding.month for finding in summary.unread), 3)
        found.append(f"A bill for {months} was set aside or is missing, and no sum here includes it.")
    if "contract" not in (*scope.used, *scope.unused):
        found.append("No contract is on file, so its terms are unknown.")
    if scope.own_schedules:
        ids = [schedule.id for schedule in scope.own_schedules]
        found.append(f"This audit rests on the user's own schedule file{'s' * bool(ids[1:])} for {listed(ids, 6)}.")
    for schedule in scope.derived:
        found.append(f"The text of {schedule.id} is not at hand, so its terms are derived from {schedule.extends}.")
    if scope.without_text:
        found.append(f"A rate schedule's text is not at hand for {month_runs(scope.without_text, 3)}.")
    if scope.scans:
        found.append(f"Read from a scan, so compare the figures with the paper: {listed(scope.scans, 3)}.")
    if summary.presuming:
        count = len(summary.presuming)
        found.append(f"{counted(count, 'finding')} take{'s' * (count == 1)} the records on file to be complete.")
    if summary.audit.followed:
        charges = dict.fromkeys(charge for practice in summary.audit.followed for charge in practice.charges)
        found.append(f"The bills follow another interpretation than ours for {_charges(list(charges))}.")
    if summary.audit.outside:
        lines = counted(len(summary.audit.outside), "line")
        found.append(
            f"Not audited, and left out of every sum: {lines} outside the schedules, such as fees or payments."
        )
    return found


def _charges(charges: Sequence[str], most: int = 4) -> str:
    return listed((charge_name(charge).lower() for charge in charges), most)


def waiting_charges(record: WantedRecord) -> str:
    return sentence(_charges(record.charges, 2)) or "–"


def untested(summary: Summary) -> str:
    """Empty if every charge that was not billed was ruled out."""
    charges = _charges([each.charge for each in summary.scope.untested], 5)
    return f"Not checked for want of a record, where nothing was billed: {charges}." if charges else ""


def notes_to_see(summary: Summary) -> str:
    """The notes that ask something of the reader, such as one on a doubtful meter. Empty if there is none."""
    titles = list(dict.fromkeys(cause.lead.title for cause in summary.notes if cause.lead.action))
    rest = [f"And {len(titles[3:]):,} more"] if titles[3:] else []
    return f"See also the notes: {'. '.join([*(clipped(title, 80) for title in titles[:3]), *rest])}." if titles else ""


def method(summary: Summary) -> list[str]:
    """The scope and method of this audit."""
    audit = summary.audit
    scope = summary.scope
    count = sum(map(is_billed, summary.total.charges))
    period = month_runs(month.month for month in audit.months)
    parts = [f"This audit covers {counted(count, 'charge')} billed for service in {period}."]
    if scope.used:
        parts.append(f"They were set against {_named(scope.used)}, which were taken as given.")
    else:
        parts.append("No record but the bills themselves was used.")
    if scope.unused:
        parts.append(f"On file, but not used: {_named(scope.unused)}.")
    if absent := [table for table in RECORDS if table not in (*scope.used, *scope.unused)]:
        parts.append(f"Not on file: {_named(absent)}.")
    done = [
        f"{_CHECKED[check]} for {times:,}"
        for check, results in summary.total.checks.items()
        if (times := results["passed"] + results["failed"])
    ]
    if done:
        parts.append(f"Of these charges, the audit checked {listed(done)}.")
    return parts


def _named(tables: Sequence[str]) -> str:
    return listed(_RECORDS[table] for table in tables)


def followed(practice: Practice) -> str:
    return (
        f"In {month_runs(practice.months)}, it gives the {dollars(practice.billed)} billed for"
        f" {_charges(practice.charges)}; the interpretation used here gives {dollars(practice.otherwise)}."
    )
