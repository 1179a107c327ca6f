"""Which bills stand. A corrected bill replaces the one that it names, and a pro forma asks for no payment."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.case.inputs import DataNote
from auditor.case.invoices import InvoiceLine, LineDoubt, PrintedTotal
from auditor.case.readers.codes import code_question, stated_meaning
from auditor.case.readers.log import FileLog, Journal, quoted
from auditor.case.readers.spellings.headings import squashed
from auditor.core.money import ZERO
from auditor.core.needs import Need, RecordKind
from auditor.core.source import Source

BILL_IN_FORCE = RecordKind(
    "bill-in-force",
    "Word of whether {subject} still stands for {months}.",
    "A later bill for the same charges is on file too, and does not show whether it replaces {subject} or adds to it.",
    "If it was replaced, set skip = true for {file} under [[files]] in inputs.toml.",
    ("inputs.files.skip",),
)
FINAL_BILL = RecordKind(
    "final-bill",
    "The final bill for {months}.",
    "The only bill on file is marked {mark}, and so asks for no payment.",
    "{cure}",
    ("invoices",),
)


class _Revision(NamedTuple):
    log: FileLog
    lines: Sequence[InvoiceLine]
    replaces: Sequence[str]
    # False for a bill that names another without saying that it corrects it.
    corrects: bool = True


def in_doubt(line: InvoiceLine, need: Need) -> InvoiceLine:
    """The line may be no part of what Southwestern asks to be paid."""
    return replace(
        line, doubts=(*line.doubts, LineDoubt(frozenset(("standing",)), need._replace(months=(line.month,))))
    )


class Standing:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self._revisions: list[_Revision] = []
        self._provisional: dict[Source, str] = {}

    def revises(self, log: FileLog, lines: Sequence[InvoiceLine], replaces: Sequence[str]) -> None:
        """`replaces` holds the numbers of the bills that it names, if it names any."""
        self._revisions.append(_Revision(log, lines, replaces))

    def refers(self, log: FileLog, lines: Sequence[InvoiceLine], numbers: Sequence[str]) -> None:
        """A credit adds to the bill that it names. One that charges the same again may be meant to replace it."""
        if sum(line.amount for line in lines) > 0:
            self._revisions.append(_Revision(log, lines, numbers, corrects=False))

    def provisional(self, log: FileLog, lines: Sequence[InvoiceLine], field: str, mark: str) -> list[InvoiceLine]:
        """A pro forma or a draft is audited only while no final bill is on file, and then proves no error."""
        if meaning := stated_meaning(log, field, mark):
            return [] if meaning == "omit" else list(lines)
        question = code_question(field, mark)
        log.remark(f"Its {field} {quoted(mark)} marks a pro forma or a draft, which asks for no payment", question)
        self._provisional |= {line.source: log.name for line in lines}
        need = FINAL_BILL.need(mark=quoted(mark), cure=log.ask(question).cure)
        return [in_doubt(line, need) for line in lines]

    def settle(self, lines: list[InvoiceLine], totals: list[PrintedTotal]) -> None:
        """Takes out what does not stand, once every file has been read."""
        if not self._revisions and not self._provisional:
            return
        final = {line.month for line in lines if line.source not in self._provisional}
        lapsed = [line for line in lines if line.source in self._provisional and line.month in final]
        self._drop(lines, totals, lapsed, "is a pro forma or a draft, and a final bill is on file")
        for revision in self._revisions:
            if set(revision.replaces) - {revision.lines[0].invoice} or any(line in lines for line in revision.lines):
                self._apply(revision, lines, totals)

    def _apply(self, revision: _Revision, lines: list[InvoiceLine], totals: list[PrintedTotal]) -> None:
        own = {line.source for line in revision.lines}
        number = revision.lines[0].invoice
        numbers = {squashed(each) for each in revision.replaces or [number or ""]} - {""}
        others = [line for line in lines if line.source not in own]
        charges = {(line.month, line.charge) for line in revision.lines}
        named = [line for line in others if squashed(line.invoice or "") in numbers]
        if named and _is_cancelled(named, others):
            return
        if not revision.corrects:
            named = [line for line in named if _is_billed_again(line, revision.lines)]
        elif named and 2 * sum((line.month, line.charge) in charges for line in named) >= len(named):
            self._drop(lines, totals, named, f"is replaced by the corrected invoice {number or revision.log.name}")
            return
        alike = named or [line for line in others if not revision.replaces and (line.month, line.charge) in charges]
        for line in alike if sum(line.amount for line in alike) else ():
            subject = f"invoice {line.invoice}" if line.invoice else "the earlier bill"
            lines[lines.index(line)] = in_doubt(line, BILL_IN_FORCE.need(subject=subject, file=line.source.file))

    def _drop(self, lines: list[InvoiceLine], totals: list[PrintedTotal], gone: list[InvoiceLine], why: str) -> None:
        bills = {(line.source.file, line.invoice): line.month for line in gone}
        lines[:] = [line for line in lines if line not in gone]
        totals[:] = [total for total in totals if (total.source.file, total.invoice) not in bills]
        for (file, invoice), month in bills.items():
            message = f"{f'Invoice {invoice}' if invoice else 'The bill'} in {file} {why}, so it is not audited."
            self.journal.logs[file].remark(message)
            self.journal.notes.append(DataNote("bill-replaced", month, message, (Source(file),)))


def _is_billed_again(line: InvoiceLine, later: Sequence[InvoiceLine]) -> bool:
    """A debit for a small part of a line only adds to it."""
    alike = (each for each in later if (each.month, each.charge) == (line.month, line.charge))
    return any(each.amount * 2 > line.amount > 0 for each in alike)


def _is_cancelled(bill: Sequence[InvoiceLine], lines: Sequence[InvoiceLine]) -> bool:
    """Whether a credit note gives the whole bill back, so that the two already come to nothing."""
    months = {line.month for line in bill}
    sums: dict[object, Decimal] = {}
    for key in {(line.source.file, line.invoice) for line in lines if line.month in months}:
        sums[key] = sum((line.amount for line in lines if (line.source.file, line.invoice) == key), ZERO)
    total = sum((line.amount for line in bill), ZERO)
    return bool(total) and -total in sums.values()
