"""audit.pdf: what goes on paper, and what goes into its attachments so that the paper stays short."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from auditor.audit.result import Audit
from auditor.core import exhibits
from auditor.core.clock import Month
from auditor.core.exhibits import Exhibit
from auditor.reports.audit.first_page import RECORD_LETTERS, first_page
from auditor.reports.audit.overview import overview
from auditor.reports.audit.tables import audit_tables
from auditor.reports.shared.evidence import audit_evidence
from auditor.reports.shared.pdf import printed_report
from auditor.summary import ledgers
from auditor.summary.causes import Cause
from auditor.summary.summary import Summary
from auditor.summary.totals import is_billed

if TYPE_CHECKING:
    from auditor.reports.audit.drift import DriftInWords


class Most(NamedTuple):
    """How much of each thing is printed. A page takes WeasyPrint about a third of a second."""

    # Causes that are given in full, and then those that are only listed.
    errors: int = 20
    questions: int = 8
    listed: int = 40
    # Further findings of one cause that are spelt out.
    repeats: int = 6
    records: int = 12
    # Of one record.
    parts: int = 6
    penalties: int = 8
    notes: int = 12
    exhibits: int = 8
    # Up to this many, each charge of each month has a row.
    charges: int = 100
    # The same, where no charge has an expected amount to show.
    unpriced_charges: int = 20
    rows: int = 14
    inputs: int = 14


_LONG_AUDIT = 60
_FOR_A_LONG_AUDIT = Most(errors=10, questions=6, listed=24, repeats=2, notes=8, exhibits=6)


class Numbered(NamedTuple):
    number: int
    month: Month
    exhibit: Exhibit


def printed_audit(
    summary: Summary, json_bytes: bytes, drift: "DriftInWords | None", *, html_taken: bool
) -> dict[str, bytes]:
    audit = summary.audit
    to_read = len(audit.findings) - len(summary.waiting) - len(summary.minor)
    most = _FOR_A_LONG_AUDIT if to_read > _LONG_AUDIT else Most()
    in_full = [*summary.errors[: most.errors], *summary.questions[: most.questions]]
    shown = _chosen_exhibits(audit, in_full, most.exhibits)
    numbers = {_content(each.exhibit): each.number for each in shown}
    attachments = {"audit.json": json_bytes, **audit_tables(summary), **audit_evidence(audit)}
    accounts = ledgers.of_type(audit, exhibits.InadvertentBalances)
    balances = {each.point: (month, each) for month, each in accounts if _worth_a_table(each)}
    files = Counter(file.table for file in audit.inputs)
    billed = sum(map(is_billed, summary.total.charges))
    context = {
        **overview(summary, most.rows),
        "first": first_page(summary),
        "record_letters": RECORD_LETTERS,
        "most": most,
        "drift": drift,
        "itemised": billed <= (most.charges if summary.total.compared else most.unpriced_charges),
        "numbers": {cause.lead.id: number for number, cause in enumerate([*summary.errors, *summary.questions], 1)},
        "exhibits": shown,
        "exhibits_of": lambda f: sorted({numbers[key] for key in map(_content, f.exhibits) if key in numbers}),
        "balances": [(month, each, *ledgers.side_by_side(each.balances)) for month, each in balances.values()][:2],
        # A folder of daily price files must not crowd out the contract, or a file that was read with a remark.
        "inputs": sorted(
            audit.inputs, key=lambda file: (files[file.table] > most.inputs // 3) * (1 + (not file.remarks))
        ),
        "attachments": list(attachments),
    }
    return printed_report("audit", "audit/pdf.html.j2", context, attachments, html_taken=html_taken)


def _chosen_exhibits(audit: Audit, in_full: Sequence[Cause], most: int) -> list[Numbered]:
    """Those behind the findings that are given in full, then the weightiest of each other kind and place."""
    dated = [(month.month, exhibit) for month in audit.months for exhibit in month.exhibits if _weight(exhibit)]
    behind = [(cause.lead.month, e) for cause in in_full for e in cause.lead.exhibits if _weight(e)]
    chosen: dict[object, tuple[Month, Exhibit]] = {}
    for month, exhibit in behind:
        chosen.setdefault(_content(exhibit), (month, exhibit))
    seen = {_series(exhibit) for _, exhibit in behind}
    for month, exhibit in sorted(dated, key=lambda pair: (_weight(pair[1]), pair[0]), reverse=True):
        if _series(exhibit) not in seen:
            seen.add(_series(exhibit))
            chosen[_content(exhibit)] = month, exhibit
    return [Numbered(number, *pair) for number, pair in enumerate(_varied(chosen.values(), most), 1)]


def _varied(dated: Iterable[tuple[Month, Exhibit]], most: int) -> list[tuple[Month, Exhibit]]:
    """The first of each kind has its place before a second of any."""
    each = list(dated)
    kinds = [type(exhibit) for _, exhibit in each]
    chosen = sorted(range(len(each)), key=lambda index: kinds[:index].count(kinds[index]))[:most]
    return [each[index] for index in sorted(chosen)]


def _content(exhibit: Exhibit) -> object:
    """A ratchet that one peak holds for months is drawn once."""
    if isinstance(exhibit, exhibits.Ratchet) and exhibit.set_by:
        return *_series(exhibit), exhibit.set_by.month, exhibit.demand.low, exhibit.demand.high
    return id(exhibit)


def _worth_a_table(exhibit: exhibits.InadvertentBalances) -> bool:
    closing = [each.closing for each in exhibit.balances]
    return any(closing) and 2 * closing.count(None) < len(closing)


def _series(exhibit: Exhibit) -> tuple[object, ...]:
    return type(exhibit), *(getattr(exhibit, name, None) for name in ("point", "step_kw", "net_of_federal"))


def _weight(exhibit: Exhibit) -> int:
    """How much there is to see, for choosing among those of one kind; 0 if nothing."""
    match exhibit:
        case exhibits.PowerFactorHours() | exhibits.OverrunHours() | exhibits.TieredHours():
            return len(exhibit.hours)
        case exhibits.Deviations():
            return sum(map(bool, exhibit.beyond)) + any(exhibit.deviation)
        case exhibits.InadvertentBalances():
            return sum(bool(each.penalised or each.forfeited) for each in exhibit.balances)
        case exhibits.Ratchet():
            # With one peak alone there is nothing to compare, and the table of ratchets names it.
            return int(exhibit.set_by is not None and sum(peak.kw.value != 0 for peak in exhibit.peaks) > 1)
    # Losses have their ledger.
    return int(isinstance(exhibit, exhibits.EnergyOverrun))
