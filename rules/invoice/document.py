"""Checks on an invoice as a document: the schedules that it names, its wording and its total."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from auditor.case.invoices import InvoiceLine
from auditor.case.terms import EVENTS
from auditor.core.charges import UNIDENTIFIED, charge_name
from auditor.core.money import CENT, ZERO, cents, dollars, price
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.core.text import counted, listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Eligible, Ineligible, ServiceMonth
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation, Settled
from auditor.rulebook.book import Citation

from ..common.caveats import to_obtain
from ..common.facts import Unpriced
from .corrections import line_order, replaced_invoices
from .discrepancies import Discrepancy, Matched, direction, remedy
from .entries import under_its_schedule
from .products import billed_product, expected_product


@dataclass(eq=False)
class Invoiced(Fact):
    """The month's lines that stand. `cites` holds the schedules that the book lacks, which no rule can cite."""

    common = True
    lines: list[InvoiceLine]
    cites: tuple[Citation, ...]

    def describe(self) -> str:
        return f"The month's invoices hold {counted(len(self.lines), 'line')}."


def _amount(lines: list[InvoiceLine]) -> str:
    return dollars(sum((line.amount for line in lines), ZERO))


@rule(Stage.ACCOUNTS, common=True)
def lines_that_stand(
    given: Given,
    service: ServiceMonth,
    eligible: list[Eligible],
    ineligible: list[Ineligible],
    unpriced: list[Unpriced],
) -> Iterator[Invoiced | Observation]:
    """An invoice that a recorded rebill replaces no longer counts."""
    replaced, lines = replaced_invoices(given), sorted(service.lines or (), key=line_order)
    cites = tuple(citation for missing in unpriced for citation in missing.cites)
    basis: tuple[Fact, ...] = tuple(eligible) or (() if cites else tuple(ineligible))
    invoiced = Invoiced(
        [line for line in lines if line.invoice not in replaced], () if eligible else cites, because=basis
    )
    yield invoiced
    for old, new in sorted(replaced.items()):
        if dropped := [line for line in lines if line.invoice == old]:
            yield Observation(
                "invoice-replaced",
                "note",
                "An invoice was replaced",
                f"Invoice {new} replaces invoice {old}, whose {_amount(dropped)} for this month is not counted.",
                subject=old,
                cites=invoiced.cites,
                sources=(Source(EVENTS, f"rebills of {old}"),),
                because=basis,
            )


@rule(Stage.CAUSES, common=True)
def wrong_schedule(given: Given, invoiced: Invoiced, eligible: list[Eligible]) -> Iterator[Observation]:
    """A line names a schedule that was not in force. Any dollars that follow from that are reported with the charge."""
    by_name, standing = defaultdict[str, list[InvoiceLine]](list), invoiced.lines
    count = Counter((line.schedule, line.charge, line.amount) for line in standing)
    for line in standing:
        reversals = count[line.schedule, line.charge, -line.amount]
        if line.schedule and count[line.schedule, line.charge, line.amount] > reversals:
            by_name[line.schedule].append(line)
    for name, lines in sorted(by_name.items()):
        named = given.book.find(name) or given.book.gap_of(name)
        right = given.setting.schedules.get(named.family) if named else None
        if right is None or right is named or right.family in given.setting.imposed:
            continue
        charges = {line.charge for line in lines}
        own = tuple(fact for fact in eligible if fact.schedule_id == right.id)
        yield Observation(
            "wrong-schedule",
            "violation",
            "The invoice names the wrong schedule",
            f"The invoice names {name} on {counted(len(lines), 'line')}, but {right.id} was in force in {given.month}.",
            cause=f"The invoice was drawn up under, or labelled with, a schedule that did not apply in {given.month}.",
            effect=f"The lines are checked under {right.id}; any difference in dollars is reported with its charge.",
            action=f"Ask Southwestern to reissue the invoice under {right.id}.",
            charge=charges.pop() if len(charges) == 1 else None,
            schedule=right.id,
            subject=name,
            lines=tuple(lines),
            because=own,
        )


@rule(Stage.CAUSES, common=True)
def mislabelled_line(given: Given, matched: Matched) -> Iterator[Observation]:
    """A line stands under another of the schedules than the one that provides for it, where that is not allowed."""
    account = matched.account
    for entry, (schedule, point) in matched.rows.items():
        named = [each for each in entry.billed if each.families and entry.items]
        providers = (*entry.items, *account.shared)
        stray = [each.line for each in named if not any(under_its_schedule(each, fact) for fact in providers)]
        if stray:
            billed = listed(dict.fromkeys(line.schedule for line in stray))
            right = listed(dict.fromkeys(item.schedule_id for item in entry.items))
            yield Observation(
                "schedule-mislabelled",
                "note",
                "A line stands under another schedule",
                f"{charge_name(account.charge)} is billed under {billed}. {right} provides for it, and it is"
                " checked under that.",
                charge=account.charge,
                schedule=schedule,
                point=point,
                lines=tuple(stray),
                because=tuple(entry.items),
            )


@rule(Stage.CAUSES, common=True)
def misstated_line(given: Given, matched: Matched) -> Iterator[Observation]:
    """A line's amount is right, though its own quantity and rate do not give it."""
    for entry, (schedule, point) in matched.rows.items():
        if len(entry.billed) != 1 or len(entry.items) != 1 or entry.amount != entry.items[0].amount.value:
            continue
        item, stated = entry.items[0], entry.billed[0].line
        if item.rate is None or stated.rate is None or stated.quantity is None:
            continue
        line = billed_product(stated, expected_product(entry.items))
        if abs(line.slip) > CENT + abs(item.rate):
            yield Observation(
                "line-misstated",
                "note",
                "A line's figures do not give its amount",
                f"{item.label} is billed at the right amount, but {line.slip_in_words()} The rate is {price(item.rate)}.",
                effect=f"{item.workings}.",
                charge=item.charge,
                schedule=schedule,
                point=point,
                subject=item.part,
                lines=entry.lines,
                because=(item,),
            )


@rule(Stage.CAUSES, common=True)
def unidentified_line(given: Given, invoiced: Invoiced) -> Iterator[Observation | Settled]:
    """A line whose wording maps to no charge is undetermined. It is neither dropped nor called wrong."""
    by_wording = defaultdict[str, list[InvoiceLine]](list)
    for line in invoiced.lines:
        if line.charge is None:
            by_wording[line.wording].append(line)
    groups = {wording: lines for wording, lines in sorted(by_wording.items()) if sum(line.amount for line in lines)}
    for wording, lines in groups.items():
        need = worded(
            f"The wording '{wording}' matches no charge of the schedules.",
            f"The provision behind '{wording}'; if it is one of the charges, map the wording to it in inputs.toml.",
        )
        yield Observation(
            "unidentified-line",
            "undetermined",
            "A line that could not be identified",
            f"{_amount(lines)} is billed as '{wording}', which matches no charge of the schedules. {to_obtain([need])}",
            cause=need.missing,
            effect=f"{_amount(lines)} is unchecked.",
            action=to_obtain([need]),
            charge=UNIDENTIFIED,
            subject=wording,
            needs=(need,),
            lines=tuple(lines),
            cites=invoiced.cites,
        )
    if unchecked := tuple(line for lines in groups.values() for line in lines):
        billed, sources = cents(sum((line.amount for line in unchecked), ZERO)), tuple(x.source for x in unchecked)
        yield Settled(UNIDENTIFIED, None, None, billed, None, "undetermined", lines=unchecked, sources=sources)


@rule(Stage.CAUSES, common=True)
def printed_total(given: Given, invoiced: Invoiced, discrepancies: list[Discrepancy]) -> Iterator[Observation]:
    """An invoice's printed total must be the sum of its lines, unless this copy seems to lack a line."""
    unbilled = [
        each.entry.owed.value for each in discrepancies if each.shape == "unbilled" and not each.account.superseded
    ]
    totals = (total for total in given.case.printed_totals if total.month == given.month and invoiced.lines)
    for total in sorted(totals, key=lambda total: (total.invoice or "", total.printed)):
        difference = cents(total.printed - total.sum_of_lines)
        if difference and difference not in unbilled and total.invoice not in replaced_invoices(given):
            yield Observation(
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
            )


@rule(Stage.CAUSES, common=True)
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
            )
