"""Bills for invented customers, laid out in the ways that a biller might.

The amounts are the program's own. So these show that the invoice checks agree with the pricing rules; the examples
and the worked cases show that the pricing is right.
"""

import random
from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from tempfile import TemporaryDirectory

from auditor.audit.catalogue import load_book
from auditor.audit.run import audit_case
from auditor.case.invoices import InvoiceLine
from auditor.case.load import load_case
from auditor.case.model import Case
from auditor.core.money import cents
from auditor.core.source import Source
from support.cases import case_folder
from support.invented_customers import customer

book = cache(load_book)


@dataclass
class Billed:
    """A customer's records, and a right bill with a line for each amount. `violations` are those of its schedules.

    `sure` holds the rows of the lines whose amounts rest on no presumption, and `spanning` those of the lines for
    reservations that run into the next month.
    """

    tables: dict
    case: Case
    lines: list[InvoiceLine]
    violations: set[str]
    sure: set[Source]
    spanning: set[Source]


def loaded(tables):
    with TemporaryDirectory() as folder:
        return load_case(case_folder(folder, **tables))


@cache
def rightly_billed(kind, seed, start=None):
    tables, months = customer(kind, seed, start)
    case, lines, sure, spanning = loaded(tables), [], set(), set()
    bill = audit_case(case, book(), months, check=False)
    for month in bill.months:
        for item in (item for row in month.charges for item in row.items if item.amount.value):
            quantity, rate = (item.quantity.value, item.rate) if item.quantity and item.rate else (None, None)
            rate = rate and min(rate, round(rate, 10), key=lambda figure: len(str(figure)))
            details = f"INV-{month.month}", item.schedule_id, item.point, quantity, rate
            source = Source("invoices.csv", f"row {len(lines) + 2}")
            lines.append(InvoiceLine(month.month, item.charge, item.charge, item.amount.value, source, *details))
            if not item.amount.tolerance:
                sure.add(source)
            if item.part in _running_on(case, month.month):
                spanning.add(source)
    return Billed(tables, case, lines, {finding.id for finding in bill.of_kind("violation")}, sure, spanning)


def _running_on(case, month):
    days = {"daily": 1, "weekly": 7}
    ends = ((each, each.start + 24 * days.get(each.increment, 0) * each.count) for each in case.reservations or ())
    return {f"reservation {each.id}" for each, end in ends if each.start < month.hours.stop < end - 1}


def audited(case, lines, months=None):
    """Every audit is held to what must be true of any result."""
    audit = audit_case(replace(case, invoices=lines), book(), months)
    assert all(finding.citations for finding in audit.findings)
    assert len({finding.id for finding in audit.findings}) == len(audit.findings)
    if not months:
        assert audit.billed + sum(line.amount for line in audit.outside) == sum(line.amount for line in lines)
    for month in (month for month in audit.months if all(row.billed is not None for row in month.charges)):
        for charge in {row.charge for row in month.charges}:
            differences = [row.difference for row in month.charges if row.charge == charge]
            amounts = [f.amount or 0 for f in audit.findings if (f.month, f.charge) == (month.month, charge)]
            assert None in differences or sum(amounts) == sum(differences), (month.month, charge)
    return audit


def misbillings(audit):
    return audit.of_kind("overcharge", "undercharge")


def _itemised(lines, rng):
    return lines


def _amounts_only(lines, rng):
    return [InvoiceLine(line.month, line.charge, line.wording, line.amount, line.source) for line in lines]


def _unlabelled(lines, rng):
    return [replace(line, schedule=None, point=None) for line in lines]


def _merged_by(key):
    def merged(lines, rng):
        groups = defaultdict(list)
        for line in lines:
            groups[line.month, line.charge, key(line)].append(line)
        return [_one_line(group) for group in groups.values()]

    return merged


def _one_line(lines):
    shared = {name: None for name in ("schedule", "point", "rate") if len({getattr(x, name) for x in lines}) > 1}
    quantity = sum(line.quantity for line in lines) if lines[0].rate and "rate" not in shared else None
    return replace(lines[0], amount=sum(line.amount for line in lines), quantity=quantity, **shared)


def _split(lines, rng):
    pieces = []
    for line in lines:
        share = Decimal(rng.choice([*range(10, 48), *range(53, 90)])) / 100
        quantity = line.quantity and line.quantity * share
        first = replace(
            line, quantity=quantity, amount=cents(quantity * line.rate if quantity else line.amount * share)
        )
        rest = replace(line, quantity=quantity and line.quantity - quantity, amount=line.amount - first.amount)
        pieces += [first, rest] if abs(line.amount) > 1 else [line]
    return pieces


def _corrected(lines, rng):
    """A third of the lines were first billed too high, and then credited, or reversed and billed again."""
    issued = []
    for line in lines:
        wrong = replace(line, quantity=line.quantity and line.quantity * 3, amount=line.amount * 3)
        later = replace(line, invoice=f"INV-{line.month.shift(1)}")
        credit = replace(later, quantity=None, rate=None, amount=line.amount - wrong.amount)
        reversal = replace(later, quantity=wrong.quantity and -wrong.quantity, amount=-wrong.amount)
        issued += rng.choice([[wrong, credit], [wrong, reversal, later], *[[line]] * 4])
    return issued


LAYOUTS = {
    "itemised": _itemised,
    "amounts only": _amounts_only,
    "no schedule or point": _unlabelled,
    "a line for each rate": _merged_by(lambda line: (line.schedule, line.rate)),
    "a line for each charge": _merged_by(lambda line: None),
    "split": _split,
    "split, amounts only": lambda lines, rng: _amounts_only(_split(lines, rng), rng),
    "corrected": _corrected,
}


def laid_out(lines, layout, seed):
    return LAYOUTS[layout](lines, random.Random(seed))
