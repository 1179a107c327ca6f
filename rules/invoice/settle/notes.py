"""Notes on how a bill is laid out. None of them changes a verdict."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from auditor.core.charges import CREDITS, charge_name
from auditor.core.figures import total
from auditor.core.money import ZERO, dollars, number, price
from auditor.core.text import counted, listed
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ...common.facts import UnpricedCharge
from ..explain.differences import Discrepancy
from ..group.comparison import Comparison
from ..group.entries import Entry, under_its_schedule
from ..group.matched import Irregular, Reconciled, row_of
from ..group.search import FEW, grouped
from ..identify.lines import sum_of
from ..kinds import AFTER_THE_FACT, BY_RESERVATION, DERIVED_RATE

_ADDERS = ("purchased_power_adder", "regulation_adder")
_TOGETHER = {
    "combined-line": "Several charges are billed together",
    "adder-bundled": "A charge and its adder are billed together",
    "credit-netted": "A credit is netted into its charge",
}


def _standing(reconciled: Reconciled) -> Sequence[Entry]:
    return () if reconciled.statement.superseded else [e for e in reconciled.entries if e.billed and e.items]


@rule(Stage.FINDINGS, common=True)
def charges_billed_together(given: Given, reconciled: Irregular) -> Iterator[Observation]:
    """A line that was set against several charges is noted."""
    for entry in (entry for entry in _standing(reconciled) if len(entry.charges) > 1):
        main, *others = entry.charges
        owed = total(item.amount for item in entry.items if item.charge != main).value
        name = "credit-netted" if all(charge in CREDITS for charge in others) else "combined-line"
        if len(others) == 1 and others[0] in _ADDERS:
            name = "adder-bundled"
        names = listed(charge_name(each).lower() for each in others)
        share = "" if owed is None else f", which {'come' if others[1:] else 'comes'} to {dollars(owed)}"
        yield Observation(
            name,
            "note",
            _TOGETHER[name],
            f"{charge_name(main)} is billed together with {names}{share}."
            f" The {dollars(entry.amount)} billed is set against their sum.",
            charge=main if name == "combined-line" else others[0],
            lines=entry.lines,
            because=(*entry.items[:FEW], *filter(None, [entry.grouping])),
        )


@rule(Stage.FINDINGS, common=True)
def billed_in_another_month(given: Given, reconciled: Irregular) -> Iterator[Observation]:
    """A line that is counted in another month than its bill's is noted in both."""
    invoiced = reconciled.statement.invoiced
    alike = grouped(invoiced.placements, lambda each: (each.arriving.charge, each.line.month, each.to, each.reason))
    for placements in () if reconciled.statement.superseded else alike.values():
        first = placements[0]
        line = first.arriving
        amount = dollars(sum((each.amount for each in placements), ZERO))
        what = charge_name(line.charge).lower() if line.charge else f"'{line.wording}'"
        items = [
            item for charge in given.billed.charges_of(line) for item in reconciled.statement.account(charge).items
        ]
        yield Observation(
            "billed-in-another-month" if first.to == given.month else "counted-in-another-month",
            "note",
            "Billed in another month" if first.to == given.month else "Counted in another month",
            f"{amount} for {what} on the bill for {first.line.month} is counted in {first.to}.",
            cause=first.reason,
            charge=line.charge,
            subject=f"{first.line.month} {first.to}",
            sources=tuple(each.line.source for each in placements),
            cites=invoiced.cites,
            because=(first, *(items[:1] or invoiced.basis)),
        )


@rule(Stage.FINDINGS, common=True)
def mislabelled_line(given: Given, reconciled: Irregular) -> Iterator[Observation]:
    """A line stands under another of the schedules than the one that provides for it, where that is not allowed."""
    statement = reconciled.statement
    for entry in _standing(reconciled):
        charge = entry.charges[0]
        providers = [*{item.family: item for item in entry.items}.values(), *statement.account(charge).shared]
        stray = [x.line for x in entry.billed if not any(under_its_schedule(x, fact) for fact in providers)]
        if stray:
            schedule, point = row_of(given, statement, entry, charge)
            billed = listed(dict.fromkeys(line.schedule for line in stray))
            right = listed(dict.fromkeys(item.schedule_id for item in entry.items))
            yield Observation(
                "schedule-mislabelled",
                "note",
                "A line stands under another schedule",
                f"{charge_name(charge)} is billed under {billed}. {right} provides for it, and it is"
                " checked under that.",
                charge=charge,
                schedule=schedule,
                point=point,
                lines=tuple(stray),
                because=tuple(entry.items),
            )


@rule(Stage.FINDINGS, common=True)
def misstated_line(given: Given, reconciled: Irregular, discrepancies: list[Discrepancy]) -> Iterator[Observation]:
    """A line's amount is right, though its figures are not the right ones or do not give it."""
    differing = {each.entry for each in discrepancies}
    for entry in _standing(reconciled):
        item = entry.items[0]
        if entry in differing or entry.is_plain:
            continue
        if faults := _misstated(Comparison(reconciled.statement, entry)):
            schedule, point = row_of(given, reconciled.statement, entry, item.charge)
            yield Observation(
                "line-misstated",
                "note",
                "A line's figures are wrong, and its amount is right",
                f"{item.label} is billed at the right amount, but {faults}",
                action="Ask Southwestern to correct the figures, which may not cancel on a later bill.",
                charge=item.charge,
                schedule=schedule,
                point=point,
                subject=item.part,
                lines=entry.lines,
                items=tuple(entry.items),
                because=tuple(entry.items),
            )


def _misstated(compared: Comparison) -> str:
    right = compared.right
    if right.rate is None or compared.corrected:
        return ""
    if compared.slips:
        return f"{compared.slips[0].slip_in_words()} The rate is {price(right.rate)}."
    faults = [f"its rate is {price(rate)}, not {price(right.rate)}" for rate in compared.wrong_rates[:1]]
    if compared.quantity_differs:
        quantities = (number(round(each or Decimal(0), 6)) for each in (compared.quantity, right.known_quantity))
        faults.append(f"its quantity is {', not '.join(quantities)} {compared.items[0].unit}")
    return f"{', and '.join(faults)}." if faults else ""


@rule(Stage.FINDINGS, common=True)
def rate_changed_without_text(given: Given, reconciled: Irregular) -> Iterator[Observation]:
    """Where a schedule has no text, a standing rate that differs from the last bill's is noted."""
    for entry in _standing(reconciled):
        item = entry.items[0]
        if (
            not isinstance(item, UnpricedCharge)
            or len(entry.charges) > 1
            or item.charge in (*AFTER_THE_FACT, *DERIVED_RATE)
        ):
            continue
        last = max((month for month in given.billed.by_month if month < given.month), default=None)
        if last is None or given.schedule_in(last, item.family):
            continue
        before = {line.rate for line in given.billed.standing(last, item.charge) if line.rate}
        now = {each.rate for each in entry.billed if each.rate and not each.corrects}
        # A reservation of another length has another rate.
        comparable = len(before) == len(now) == 1 or item.charge not in BY_RESERVATION
        if before and now - before and comparable:
            yield Observation(
                "rate-changed",
                "note",
                "The rate changed, and no text shows why",
                f"{charge_name(item.charge)} is billed at {listed(map(price, sorted(now)))}. In {last} it was"
                f" {listed(map(price, sorted(before)))}.",
                action="Ask Southwestern for the rate order or the notice that changed it.",
                charge=item.charge,
                schedule=item.schedule_id,
                lines=entry.lines,
                cites=reconciled.statement.cites_for([item]),
                because=(item,),
            )


@rule(Stage.FINDINGS, common=True)
def outside_the_schedules(given: Given, reconciled: Irregular) -> Observation | None:
    """Fees, interest, payments and balances are listed, and are no part of the verdict on other lines."""
    invoiced = reconciled.statement.invoiced
    lines = [line for line in invoiced.lines if line.charge is None and line.amount and given.billed.is_outside(line)]
    if not lines or reconciled.statement.superseded:
        return None
    each = listed(f"{dollars(line.amount)} for '{line.wording}'" for line in lines)
    return Observation(
        "outside-schedules",
        "note",
        "Amounts outside the rate schedules",
        f"The bill holds {counted(len(lines), 'line')} that no rate schedule governs: {each}.",
        effect=f"{dollars(sum_of(lines))} is not audited, and is not counted as billed.",
        action="Check them against the contract's terms of payment.",
        sources=tuple(line.source for line in lines),
        cites=invoiced.cites,
        because=invoiced.basis,
    )
