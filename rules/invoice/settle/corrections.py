"""Findings, net of what later bills put right."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

from auditor.case.invoices import InvoiceLine
from auditor.core.money import dollars
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..accuse.faults import Fault
from ..group.matched import Reconciled
from ..group.search import FEW, grouped
from ..identify.lines import Billed, Invoiced

_FIELDS = [each.name for each in fields(Observation) if each.init]


def _identity(fault: Fault) -> tuple[object, ...]:
    return fault.name, fault.charge, fault.schedule, fault.point, fault.subject


def _finding(fault: Fault, **changes: Any) -> Observation:
    own: dict[str, Any] = {name: getattr(fault, name) for name in _FIELDS} | {"because": (fault,)}
    return Observation(**own | changes)


@rule(Stage.FINDINGS, common=True)
def net_of_corrections(
    given: Given, _: Invoiced, reconciled: list[Reconciled], faults: list[Fault]
) -> Iterator[Observation]:
    """Corrections and rebills count against the month that they correct. An error that they undid becomes a note."""
    standing = [fault for fault in faults if not fault.discrepancy.statement.superseded]
    first = grouped((fault for fault in reversed(faults) if fault.discrepancy.statement.superseded), _identity)
    if not first:
        yield from map(_finding, standing)
        return
    corrections = _Corrections(*sorted(reconciled, key=lambda each: each.statement.superseded))
    for fault in standing:
        # Where several are alike, the first as first billed goes with the first that stands, and so on.
        earlier = first.get(_identity(fault))
        yield _still_wrong(fault, earlier.pop(), corrections) if earlier else _finding(fault)
    still_wrong = {(fault.charge, fault.point, fault.subject) for fault in standing if fault.amount}
    for fault in (fault for left in first.values() for fault in left if fault.kind != "undetermined" and fault.amount):
        if (lines := corrections.of(fault)) or fault.lines:
            yield _corrected(fault, lines, wholly=(fault.charge, fault.point, fault.subject) not in still_wrong)


def _still_wrong(fault: Fault, first: Fault, corrections: "_Corrections") -> Observation:
    before = first.amount
    now = fault.amount
    if before is None or now is None or before * now <= 0 or abs(before) <= abs(now):
        return _finding(fault)
    condition = f"{fault.condition} A correction has put {dollars(abs(before - now))} right."
    return _finding(fault, credited=before - now, condition=condition, corrections=corrections.of(first))


def _corrected(fault: Fault, corrections: tuple[InvoiceLine, ...], *, wholly: bool) -> Observation:
    outcome = "put it right" if wholly else "changed it; another finding covers what is left"
    return _finding(
        fault,
        kind="note",
        title=f"Corrected: {fault.title[0].lower()}{fault.title[1:]}",
        condition=f"As first billed: {fault.condition} A later correction {outcome}.",
        action="",
        amount=None,
        credited=fault.amount,
        corrections=corrections,
        presumes=(),
    )


class _Corrections:
    """Finds the later lines that bear on a fault of the first bill."""

    def __init__(self, standing: Reconciled, first: Reconciled) -> None:
        self.first_billed = {each for entry in first.entries for each in entry.billed}
        self.entries = {key: entry for entry in standing.entries for key in (*entry.items, *entry.billed)}
        self.reversals = grouped(standing.statement.reversals, lambda each: (each.charges, -each.amount))
        self.later: dict[object, Sequence[Billed]] = {}

    def of(self, fault: Fault) -> tuple[InvoiceLine, ...]:
        entry = fault.discrepancy.entry
        lines = [x for each in entry.billed for x in self.reversals.get((each.charges, each.amount), [])[:1]]
        keys = (*entry.items, *entry.billed)
        for now in dict.fromkeys(self.entries[key] for key in keys if key in self.entries):
            if now not in self.later:
                self.later[now] = [each for each in now.billed if each not in self.first_billed][:FEW]
            lines += self.later[now]
        return tuple(each.line for each in dict.fromkeys(lines))
