"""Which figures of a scanned bill are borne out by others. The rest prove no error until the user confirms them."""

from collections.abc import Mapping
from dataclasses import replace

from auditor.case.invoices import Aspect, InvoiceLine, LineDoubt
from auditor.case.questions import Choice, Question
from auditor.case.readers.invoices.pdf.entries import Entry
from auditor.case.readers.invoices.pdf.parts import Part
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.bill_facts import bare_month
from auditor.core.clock import Month
from auditor.core.money import number
from auditor.core.needs import RecordKind
from auditor.core.text import listed

SCANNED_FIGURES = RecordKind(
    "figures-of-a-scan",
    "A legible copy of the bill for {months}.",
    "The bill was read from a scan, and nothing else on it bears out {figures}.",
    "{cure}",
    ("inputs.files.confirmed",),
    "customer",
)
_CONFIRM = Question(
    "Does the paper show these figures?",
    (Choice("the paper shows them", {"confirmed": True}),),
    advice="Compare the lines that 'swpa-audit inspect' lists with the paper. If one differs, type them as CSV.",
)


def with_scan_doubts(
    log: FileLog, lines: Mapping[Entry, InvoiceLine], part: Part, month: Month
) -> dict[Entry, InvoiceLine]:
    """The total bears out each amount, and an amount bears out the quantity and the rate that make it."""
    if log.settings.confirmed:
        log.assume("It was read from a scan, and its figures have been confirmed.", month)
        return dict(lines)
    named = any(bare_month([place]) == month for place in places_in_name(log))
    sure = {month} if log.settings.month or named else set()
    sure |= {each for each in {line.month for line in lines.values()} if part.bears_out(each)}
    unsure = {entry: _unconfirmed(entry, line, sure) for entry, line in lines.items()}
    shown = list(dict.fromkeys(text for each in unsure.values() for text in each.values()))
    if not shown:
        log.assume("It was read from a scan. Its total and its products bear out its figures.", month)
        return dict(lines)
    question = log.ask(_CONFIRM.showing(*shown))
    log.assume(f"It was read from a scan, and nothing else on it bears out {listed(shown, 4)}", month, question)
    doubted = {}
    for entry, line in lines.items():
        own = unsure[entry]
        groups = [aspects for aspects in (own.keys() - {"month"}, own.keys() & {"month"}) if aspects]
        doubts = (
            LineDoubt(
                frozenset(aspects),
                SCANNED_FIGURES.need(
                    line.month, figures=listed([own[x] for x in own if x in aspects]), cure=question.cure
                ),
            )
            for aspects in groups
        )
        doubted[entry] = replace(line, doubts=(*line.doubts, *doubts))
    return doubted


def _unconfirmed(entry: Entry, line: InvoiceLine, sure_months: set[Month]) -> dict[Aspect, str]:
    figures: dict[Aspect, str] = {} if line.month in sure_months else {"month": f"the month {line.month}"}
    if line.quantity is not None and not entry.confirmed:
        figures["quantity"] = f"the quantity {number(line.quantity)}"
    if line.rate is not None and not (entry.confirmed and line.quantity):
        figures["rate"] = f"the rate {line.rate:f}"
    return figures
