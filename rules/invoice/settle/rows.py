"""The rows of billed against expected, each with what was checked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, cents
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected
from auditor.engine.given import Given
from auditor.engine.outcomes import Settled, Status

from ..accuse.faults import Fault
from ..explain.differences import Discrepancy
from ..group.accounts import Statement
from ..group.comparison import Comparison
from ..group.entries import Entry
from ..group.matched import Reconciled, Row, basis_of, row_of
from ..group.search import grouped
from ..identify.lines import sum_of
from ..kinds import OTHER_ENERGY
from .checks import Checks, checks_of, checks_of_right_line, least_of


class _Share(NamedTuple):
    """One charge's part in an entry."""

    entry: Entry
    items: Sequence[Expected]
    lines: Sequence[InvoiceLine]
    faults: Sequence[Fault]
    checks: Checks


@rule(Stage.FINDINGS, common=True)
def settle_account(
    given: Given, reconciled: Reconciled, discrepancies: list[Discrepancy], faults: list[Fault]
) -> Iterator[Settled]:
    """Billed is set against expected for each schedule and point. A row with nothing billed or owed is left out."""
    statement = reconciled.statement
    if statement.superseded:
        return
    found = {each.entry: each for each in discrepancies}
    faults_of = grouped(faults, lambda fault: fault.discrepancy.entry)
    rows = defaultdict[tuple[str, Row], list[_Share]](list)
    for entry in reconciled.entries:
        for charge, share in _shares(statement, entry, found.get(entry), faults_of.get(entry, [])):
            rows[charge, row_of(given, statement, entry, charge)].append(share)
    for (charge, row), shares in rows.items():
        if settled := _settled(statement, charge, row, shares):
            yield settled


def _shares(
    statement: Statement, entry: Entry, found: Discrepancy | None, faults: Sequence[Fault]
) -> Iterator[tuple[str, _Share]]:
    """Of a line for several charges, each takes what it is owed, and the one that a difference lies in the rest."""
    if entry.billed and entry.is_plain and entry.billed[0].line.charge:
        yield entry.charges[0], _Share(entry, entry.items, entry.lines, (), checks_of_right_line(entry))
        return
    compared = found.compared if found else Comparison(statement, entry)
    bearer = found.charge if found else entry.charges[0]
    if len(entry.charges) == 1 or not entry.items:
        lines = [line if line.charge else replace(line, charge=bearer) for line in entry.lines]
        yield bearer, _Share(entry, entry.items, lines, faults, checks_of(compared, entry.items, faults))
        return
    items = {charge: [item for item in entry.items if item.charge == charge] for charge in entry.charges}
    amounts = {charge: _amount_within(compared, own) for charge, own in items.items() if charge != bearer}
    amounts[bearer] = entry.amount - sum(amounts.values(), ZERO)
    for charge, amount in amounts.items():
        line = replace(entry.lines[0], charge=charge, amount=amount, quantity=None, rate=None)
        own = [fault for fault in faults if charge == bearer or fault.kind == "undetermined"]
        if amount or any(item.amount.value != 0 for item in items[charge]):
            checks = checks_of(compared, items[charge], own)
            if charge != bearer and any(fault.proven for fault in faults):
                # The line's faults are laid to one charge.
                checks = {check: result if check == "owed" else "not_applicable" for check, result in checks.items()}
            yield charge, _Share(entry, items[charge], [line], own, checks)


def _amount_within(compared: Comparison, items: Sequence[Expected]) -> Decimal:
    """An amount that is not known is priced on the line's quantity, where the line's rate includes its own."""
    owed = total(item.amount for item in items).value
    if owed is not None:
        return owed
    rate = items[0].rate
    rates = {line.rate for line in compared.lines}
    stacked = rates == {compared.right.rate} != {rate} and items[0].charge not in OTHER_ENERGY
    return cents((compared.quantity or 0) * rate) if rate and stacked else ZERO


def _settled(statement: Statement, charge: str, row: Row, shares: Sequence[_Share]) -> Settled | None:
    lines: list[InvoiceLine] = []
    items: list[Expected] = []
    amounts: list[Figure] = []
    faults: list[Fault] = []
    for share in shares:
        lines += share.lines
        items += share.items
        amounts += [item.amount for item in share.items] or [share.entry.owed]
        faults += share.faults
    owed = (total(amounts) if amounts[1:] else amounts[0]).value
    if not lines and owed == 0:
        return None
    unknown = owed is None or (statement.lacking is not None and not statement.checked)
    unknown = unknown or any(share.entry.owed.value is None for share in shares)
    return Settled(
        charge,
        *row,
        cents(sum_of(lines)) if statement.checked else None,
        None if owed is None else cents(owed),
        _status(faults, unknown=unknown),
        tuple(items),
        tuple(lines),
        least_of([share.checks for share in shares]),
        any(fault.kind == "undetermined" and fault.name != "cannot-determine" for fault in faults),
        sources=tuple(line.source for line in lines),
        because=tuple(dict.fromkeys(fact for share in shares for fact in basis_of(statement, share.entry, charge))),
    )


def _status(faults: Sequence[Fault], *, unknown: bool) -> Status:
    if not faults:
        return "undetermined" if unknown else "verified"
    wrong = sum((fault.amount or fault.at_least or ZERO for fault in faults if fault.proven), ZERO)
    if wrong:
        return "overcharge" if wrong > 0 else "undercharge"
    return "undetermined" if unknown or any(fault.kind == "undetermined" for fault in faults) else "verified"
