"""Sorts a month's lines by charge, beside all that the rules derived about each charge."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from auditor.case.invoices import InvoiceLine
from auditor.core.cached import cached_property
from auditor.core.charges import MAY_BE_NEGATIVE, charge_order
from auditor.core.clock import Month
from auditor.core.money import ZERO
from auditor.core.needs import Need, RecordKind
from auditor.core.text import counted
from auditor.engine.choice import families_named
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Eligible, Expected, Ineligible, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.records.billed import line_order
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Family

from ...common.facts import Unpriced, UnpricedCharge
from ..identify.corrections import after_corrections
from ..identify.figures import Restated
from ..identify.lines import Billed, BilledBefore, Invoiced

Reason = NotOwed | Contingent | Ineligible

BILL = RecordKind("bill", "The invoice for {months}.", "The invoice for {months} is not on file.", keys=("invoices",))
_FIRST_BILL = BILL._replace(
    record="The first invoice for {months}.",
    missing="Only corrections for {months} are on file, and not the invoice that they correct.",
)


@dataclass(eq=False)
class Account:
    """One charge of one month, with the lines that name just that charge."""

    charge: str
    billed: Sequence[Billed] = ()
    items: list[Expected] = field(default_factory=list)
    reasons: list[Reason] = field(default_factory=list)

    @cached_property
    def shared(self) -> list[Reason]:
        """The facts by which a second schedule carries this charge, though it is owed once."""
        return [reason for reason in self.reasons if isinstance(reason, NotOwed) and reason.cause == "charged-twice"]

    @cached_property
    def contingent(self) -> list[Contingent]:
        return [reason for reason in self.reasons if isinstance(reason, Contingent)]

    @cached_property
    def families(self) -> set[Family | None]:
        return {item.family for item in self.items}

    @cached_property
    def one_of_each_rate(self) -> list[Expected]:
        return list({item.rate: item for item in self.items}.values())

    @cached_property
    def invoices(self) -> set[str | None]:
        return {each.line.invoice for each in self.billed}

    @cached_property
    def owed_at(self) -> set[str | None]:
        """The points at which something may be owed. None stands for an amount that has no point."""
        return {point for item in self.items if item.amount.value != 0 for point in (item.point, *item.covers)}


class _Accounts(dict[str, Account]):
    """Opens an account when its charge is first named."""

    def __missing__(self, charge: str) -> Account:
        self[charge] = Account(charge)
        return self[charge]


@dataclass(eq=False)
class Statement(Fact):
    """A month's accounts. `unnamed` holds the lines that name several charges, or none.

    A `superseded` statement holds the lines as they were first billed. With `lacking`, the bill itself is not on file.
    """

    common = True
    invoiced: Invoiced
    accounts: Mapping[str, Account]
    unnamed: Sequence[Billed]
    eligible: Sequence[Eligible]
    checked: bool
    lacking: Need | None
    reversals: Sequence[Billed] = ()
    superseded: bool = False

    def account(self, charge: str) -> Account:
        return self.accounts.get(charge) or Account(charge)

    def cites_for(self, items: Sequence[Expected]) -> tuple[Citation, ...]:
        """The schedules with no text that some amounts stand under, which no rule can cite."""
        missing = (fact for item in items[:2] if isinstance(item, UnpricedCharge) for fact in item.because)
        return tuple(dict.fromkeys(c for fact in missing if isinstance(fact, Unpriced) for c in fact.cites))

    def describe(self) -> str:
        if not self.checked:
            return "There is no invoice to set against what is owed."
        count = sum(len(account.billed) for account in self.accounts.values()) + len(self.unnamed)
        return f"{counted(count, 'line')}{' as first billed' if self.superseded else ''}, sorted by charge."


@rule(Stage.ACCOUNTS, common=True)
def open_accounts(
    given: Given,
    invoiced: Invoiced,
    restated: list[Restated],
    billed_before: list[BilledBefore],
    expected: list[Expected],
    unpriced: list[UnpricedCharge],
    contingent: list[Contingent],
    not_owed: list[NotOwed],
    ineligible: list[Ineligible],
    eligible: list[Eligible],
) -> Iterator[Statement]:
    """Each charge has an account. Where a bill was corrected, its lines as first billed are reconciled as well."""
    accounts = _Accounts()
    for item in (*expected, *unpriced):
        accounts[item.charge].items.append(item)
    reasons: list[Reason] = [*contingent, *not_owed, *ineligible]
    for reason in reasons:
        for charge in reason.charges if isinstance(reason, Ineligible) else (reason.charge,):
            accounts[charge].reasons.append(reason)
    reader = _Reader(given, invoiced, restated, billed_before, expected)
    lines = reader.by_charges(invoiced.lines)
    withdrawn = reader.by_charges(invoiced.withdrawn)
    standing = lines.pop((), [])
    first = list(standing)
    reversals = []
    for charges in sorted({*lines, *withdrawn} - {()}):
        items = accounts[charges[0]].items if len(charges) == 1 and charges[0] in accounts else ()
        owed = [item.amount.value for item in items if item.amount.value]
        corrected = after_corrections(lines[charges], withdrawn[charges], owed, given.billed.replaced.values())
        standing += corrected.standing
        first += corrected.first
        reversals += corrected.reversals
    lacking = _bill_lacking(given, invoiced, [*standing, *first])
    checked = invoiced.checked and not (lacking and all(given.billed.is_outside(each.line) for each in standing))
    yield Statement(invoiced, *_sorted_into(accounts, standing), eligible, checked, lacking, reversals)
    if first != standing and set(first) != set(standing) and not lacking:
        first.sort(key=lambda each: line_order(each.line))
        yield Statement(invoiced, *_sorted_into(accounts, first), eligible, checked, None, superseded=True)


def _sorted_into(accounts: Mapping[str, Account], lines: Sequence[Billed]) -> tuple[dict[str, Account], list[Billed]]:
    by_charge = defaultdict[str | None, list[Billed]](list)
    for each in lines:
        by_charge[each.line.charge].append(each)
    unnamed = by_charge.pop(None, [])
    filled = {}
    for charge in sorted(filter(None, {*accounts, *by_charge}), key=charge_order):
        account = accounts.get(charge) or Account(charge)
        billed = by_charge.get(charge)
        filled[charge] = Account(charge, billed, account.items, account.reasons) if billed else account
    return filled, unnamed


def _bill_lacking(given: Given, invoiced: Invoiced, lines: Sequence[Billed]) -> Need | None:
    """A case often begins with an invoice that corrects a month whose own invoice it does not hold."""

    def is_first_billing(each: Billed) -> bool:
        refund = each.amount < 0 and each.line.charge not in MAY_BE_NEGATIVE
        return not (each.months_late or refund or given.billed.is_outside(each.line))

    if not invoiced.checked or any(map(is_first_billing, lines)):
        return None
    set_aside = (bill.need for bill in given.case.set_aside if given.month in bill.months)
    return next(set_aside, None) or (_FIRST_BILL if any(each.charges for each in lines) else BILL).need(given.month)


def _months_between(first: Month, last: Month) -> int:
    return (last.year - first.year) * 12 + last.number - first.number


class _Reader:
    """Works out what the case knows about each line."""

    def __init__(
        self,
        given: Given,
        invoiced: Invoiced,
        restated: Sequence[Restated],
        billed_before: Sequence[BilledBefore],
        expected: Sequence[Expected],
    ) -> None:
        self.given = given
        self.restated = {id(each.line): each for each in restated}
        self.divided = {each.line.source: each.slack for each in invoiced.placements if each.slack}
        self.refused = {each.line: each for each in billed_before}
        self.placed = {id(each.arriving): each for each in invoiced.placements}
        names = (*(point.id for point in given.contract.points), *(item.point for item in expected))
        self.points = {name.upper(): name for name in names if name}
        self.families: dict[tuple[str, str | None], tuple[Family, ...]] = {}

    def by_charges(self, lines: Sequence[InvoiceLine]) -> defaultdict[tuple[str, ...], list[Billed]]:
        found = defaultdict[tuple[str, ...], list[Billed]](list)
        for each in map(self._billed, lines):
            found[each.charges].append(each)
        return found

    def _billed(self, line: InvoiceLine) -> Billed:
        bills = self.given.billed
        restated = self.restated.get(id(line))
        placement = self.placed.get(id(line))
        refused = self.refused.pop(line, None) if self.refused else None
        figures = restated or line
        # A figure that may be misread proves nothing, so the line is checked without it.
        in_doubt = {aspect for doubt in line.doubts for aspect in doubt.aspects}
        late = _months_between(placement.to, placement.line.month) if placement else bills.months_late(line)
        return Billed(
            line,
            bills.charges_of(line),
            self._families(line),
            self.points.get((line.point or "").upper()),
            None if "quantity" in in_doubt else figures.quantity,
            None if "rate" in in_doubt else figures.rate,
            bills.in_whole_dollars(line),
            placement.corrects if placement else late > 0,
            late,
            refused=refused.reason if refused else None,
            inherited_rounding=self.divided.get(line.source, ZERO),
            basis=tuple(filter(None, (restated, placement, refused))),
        )

    def _families(self, line: InvoiceLine) -> tuple[Family, ...]:
        if not line.schedule:
            return ()
        key = line.schedule, line.charge
        if key not in self.families:
            self.families[key] = tuple(families_named(self.given.book, *key))
        return self.families[key]
