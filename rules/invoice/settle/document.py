"""Checks on an invoice as a document: the schedules that it names, its wording and its total."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from auditor.case.invoices import PrintedTotal
from auditor.core.charges import UNIDENTIFIED
from auditor.core.money import cents, dollars
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Eligible
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation, Settled, direction

from ..accuse.faults import remedy
from ..explain.bills import MEANING
from ..group.matched import Irregular
from ..group.search import grouped
from ..identify.lines import HALF_DOLLAR, Invoiced, sum_of

_PROVISION = MEANING.because("The wording {subject} matches no charge of the schedules.")
_NOT_EXPECTED = MEANING.because("The wording {subject} fits several charges, and nothing on file calls for it.")


@rule(Stage.FINDINGS, common=True)
def wrong_schedule(given: Given, invoiced: Invoiced, eligible: list[Eligible]) -> Iterator[Observation]:
    """A line names a schedule that was not in force. Any dollars that follow from that are reported with the charge."""
    in_force = {schedule.id for schedule in given.setting.schedules.values()}
    # A line from another month's bill may stand under the schedule of that month.
    arrived = {id(each.arriving) for each in invoiced.placements}
    named = [x for x in invoiced.lines if x.schedule and x.schedule not in in_force and not x.doubts]
    named = [x for x in named if id(x) not in arrived and not given.billed.months_late(x)]
    count = Counter((line.schedule, line.charge, line.amount) for line in named)
    standing = [x for x in named if count[x.schedule, x.charge, x.amount] > count[x.schedule, x.charge, -x.amount]]
    for name in sorted({line.schedule for line in standing if line.schedule}):
        known = given.book.find(name) or given.book.gap_of(name)
        right = given.setting.schedules.get(known.family) if known else None
        if right is None or right is known or right.family in given.setting.imposed:
            continue
        lines = [line for line in standing if line.schedule == name]
        charges = {line.charge for line in lines}
        own = tuple(fact for fact in eligible if fact.schedule_id == right.id)
        needs = tuple(doubt.need for fact in own for doubt in fact.doubts if doubt.reach == "text")
        yield Observation(
            "wrong-schedule",
            "undetermined" if needs else "violation",
            "The invoice names the wrong schedule",
            f"The invoice names {name} on {counted(len(lines), 'line')}, but {right.id} was in force in {given.month}.",
            cause=f"The invoice was drawn up under, or labelled with, a schedule that did not apply in {given.month}.",
            effect=f"The lines are checked under {right.id}; any difference in dollars is reported with its charge.",
            action=f"Ask Southwestern to reissue the invoice under {right.id}.",
            charge=charges.pop() if len(charges) == 1 else None,
            schedule=right.id,
            subject=name,
            needs=needs,
            lines=tuple(lines),
            because=own or invoiced.basis,
        )


@rule(Stage.FINDINGS, common=True)
def unidentified_line(given: Given, reconciled: Irregular) -> Iterator[Observation | Settled]:
    """A line whose wording maps to no charge is undetermined. It is neither dropped nor called wrong."""
    invoiced = reconciled.statement.invoiced
    lines = () if reconciled.statement.superseded else [entry.lines[0] for entry in reconciled.unidentified]
    groups = [own for own in grouped(lines, lambda line: line.wording).values() if sum_of(own)]
    for own in sorted(groups, key=lambda own: own[0].wording):
        wording = own[0].wording
        kind = _NOT_EXPECTED if given.billed.charges_of(own[0]) else _PROVISION
        need = kind.need(subject=f"'{wording}'")
        yield Observation(
            "unidentified-line",
            "undetermined",
            "A line that could not be identified",
            f"{dollars(sum_of(own))} is billed as '{wording}'.",
            cause=need.missing,
            effect=f"{dollars(sum_of(own))} is unchecked.",
            charge=UNIDENTIFIED,
            subject=wording,
            needs=(need,),
            lines=tuple(own),
            cites=invoiced.cites,
            because=invoiced.basis,
        )
    if unchecked := tuple(line for own in groups for line in own):
        billed = cents(sum_of(unchecked))
        sources = tuple(line.source for line in unchecked)
        yield Settled(UNIDENTIFIED, None, None, billed, None, "undetermined", lines=unchecked, sources=sources)


@rule(Stage.FINDINGS, common=True)
def bill_not_at_hand(given: Given, reconciled: Irregular) -> Iterator[Observation]:
    """A bill that could not be relied on leaves its month undetermined, as does a month with no charge on file."""
    statement = reconciled.statement
    invoiced = statement.invoiced
    if statement.superseded or not invoiced.checked:
        return
    # One that names no month is reported once, with the first.
    first = given.month == min(given.billed.months, default=None)
    bills = [bill for bill in given.case.set_aside if given.month in bill.months or (first and not bill.months)]
    for bill in bills:
        yield Observation(
            "bill-set-aside",
            "undetermined",
            "A bill could not be relied on",
            f"{bill.file} was set aside, so what it bills is not checked.",
            cause=bill.need.missing,
            subject=bill.file,
            needs=(bill.need,),
            sources=(Source(bill.file),),
            cites=invoiced.cites,
            because=invoiced.basis,
        )
    if statement.lacking and not statement.checked and not any(bill.months for bill in bills):
        yield Observation(
            "bill-missing",
            "undetermined",
            "The month's own bill is not on file",
            f"No line on file bills the service of {given.month}.",
            needs=(statement.lacking,),
            cites=invoiced.cites,
            because=invoiced.basis,
        )


@rule(Stage.FINDINGS, common=True)
def printed_total(given: Given, reconciled: Irregular) -> Iterator[Observation]:
    """An invoice's printed total must be the sum of its lines, unless this copy seems to lack a line."""
    invoiced = reconciled.statement.invoiced
    totals = [each for each in given.billed.misadded if each.month == given.month]
    if reconciled.statement.superseded or not totals or not invoiced.lines:
        return
    unbilled = {entry.owed.value for entry in reconciled.entries if not entry.billed}
    rounded = Counter(
        x.line.invoice for e in reconciled.entries if e.difference != 0 for x in e.billed if x.whole_dollars
    )
    in_doubt = {line.invoice: line.doubts[0].need for line in invoiced.lines if line.doubts}
    for total in sorted(totals, key=lambda total: (total.invoice or "", total.printed)):
        difference = cents(total.printed - total.sum_of_lines)
        if not difference or difference in unbilled or total.invoice in given.billed.replaced:
            continue
        # A bill in whole dollars may round its total from the exact amounts.
        slack = HALF_DOLLAR * (rounded[total.invoice] + 1) if rounded[total.invoice] else 0
        if abs(difference) > slack:
            finding = _bad_total(total, invoiced)
            if need := in_doubt.get(total.invoice):
                finding = replace(finding, kind="undetermined", needs=(need,), action="")
            yield finding


def _bad_total(total: PrintedTotal, invoiced: Invoiced) -> Observation:
    difference = cents(total.printed - total.sum_of_lines)
    return Observation(
        "bad-total",
        direction(difference),
        "The printed total is not the sum of the lines",
        f"{f'Invoice {total.invoice}' if total.invoice else 'The invoice'} prints a total of"
        f" {dollars(total.printed)}, and its lines add up to {dollars(total.sum_of_lines)}.",
        cause="The total is added up wrongly, or a line is missing from this copy.",
        effect=f"The total is {dollars(abs(difference))} {'above' if difference > 0 else 'below'} the lines.",
        action=f"Check that this copy is whole and that its total was paid. {remedy(difference)}",
        subject=total.invoice or "",
        amount=difference,
        cites=invoiced.cites,
        sources=(total.source,),
        because=invoiced.basis,
    )


@rule(Stage.FINDINGS, common=True)
def data_note(given: Given, invoiced: Invoiced) -> Iterator[Observation]:
    """What was noticed in reading the month's data, such as a flat-lined meter, is passed on as a note."""
    for note in given.case.notes:
        if note.month == given.month:
            yield Observation(
                note.name,
                "note",
                note.title,
                note.message,
                action="Check the data; amounts that rest on it are only as good as it is.",
                point=note.point,
                hours=note.hours,
                cites=invoiced.cites,
                sources=note.sources,
                because=invoiced.basis,
            )
