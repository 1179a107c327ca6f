"""The end of the chain: findings net of later corrections, and the rows of billed against expected."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from decimal import Decimal
from typing import Any

from auditor.core.figures import total
from auditor.core.money import ZERO, cents, dollars
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation, Settled, Status

from .discrepancies import Fault, Matched, Row, basis_of
from .entries import Entry

_FIELDS = [each.name for each in fields(Observation) if each.init]


def _same(one: Fault, other: Fault) -> bool:
    return all(getattr(one, key) == getattr(other, key) for key in ("name", "charge", "schedule", "point", "subject"))


def _found(fault: Fault, **changes: Any) -> Observation:
    return Observation(**{name: getattr(fault, name) for name in _FIELDS} | changes)


@rule(Stage.FINDINGS, common=True)
def net_of_corrections(given: Given, fault: Fault, faults: list[Fault]) -> Observation | None:
    """Corrections and rebills count against the month that they correct. An error that they undid becomes a note."""
    superseded = fault.discrepancy.account.superseded
    same = [other for other in faults if _same(fault, other)]
    own = [other for other in same if other.discrepancy.account.superseded == superseded]
    # Where several are alike, the first as first billed goes with the first that stands, and so on.
    counterpart = next(iter([other for other in same if other not in own][own.index(fault) :]), None)
    if not superseded:
        return _still_wrong(fault, counterpart)
    return None if counterpart else _corrected(fault, faults)


def _still_wrong(fault: Fault, as_first_billed: Fault | None) -> Observation:
    before, now = as_first_billed.amount if as_first_billed else None, fault.amount
    if before is None or now is None or before * now <= 0 or abs(before) <= abs(now):
        return _found(fault)
    message = f"{fault.condition} A correction has put {dollars(abs(before - now))} right."
    return _found(fault, credited=before - now, condition=message)


def _corrected(fault: Fault, faults: list[Fault]) -> Observation | None:
    """An error of the first bill that no longer stands."""
    if fault.kind == "undetermined" or not fault.amount or not (fault.lines or fault.discrepancy.account.billed_later):
        return None
    standing = (other for other in faults if not other.discrepancy.account.superseded and other.amount)
    if any(
        (other.charge, other.point, other.subject) == (fault.charge, fault.point, fault.subject) for other in standing
    ):
        outcome = "changed it; another finding covers what is left"
    else:
        outcome = "put it right"
    return _found(
        fault,
        kind="note",
        title=f"Corrected: {fault.title[0].lower()}{fault.title[1:]}",
        condition=f"As first billed: {fault.condition} A later correction {outcome}.",
        action="",
        amount=None,
        credited=fault.amount,
    )


@rule(Stage.FINDINGS, common=True)
def settle_account(given: Given, matched: Matched, faults: list[Fault]) -> Iterator[Settled]:
    """Billed is set against expected for each schedule and point. A row with nothing billed or owed is left out."""
    account, rows = matched.account, defaultdict[Row, list[Entry]](list)
    for entry, row in matched.rows.items():
        rows[row].append(entry)
    for (schedule, point), entries in rows.items():
        lines = tuple(line for entry in entries for line in entry.lines)
        owed = total(entry.owed for entry in entries).value
        if not lines and owed == 0:
            continue
        billed = cents(sum((line.amount for line in lines), ZERO)) if account.checked else None
        yield Settled(
            account.charge,
            schedule,
            point,
            billed,
            None if owed is None else cents(owed),
            _status(owed, [fault for fault in faults if fault.discrepancy.entry in entries]),
            tuple(item for entry in entries for item in entry.items),
            lines,
            sources=tuple(line.source for line in lines),
            because=tuple(dict.fromkeys(fact for entry in entries for fact in basis_of(account, entry))),
        )


def _status(owed: Decimal | None, faults: list[Fault]) -> Status:
    wrong = sum((fault.amount for fault in faults if fault.amount and fault.kind != "undetermined"), ZERO)
    if owed is not None and wrong:
        return "overcharge" if wrong > 0 else "undercharge"
    return "undetermined" if owed is None or any(fault.kind == "undetermined" for fault in faults) else "verified"
