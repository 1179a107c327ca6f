"""A right bill is never accused, and one wrong line is found for exactly its amount."""

import random
from dataclasses import replace
from decimal import Decimal

from support.invented_bills import LAYOUTS, audited, laid_out, misbillings

from auditor.core.money import cents


def test_a_right_bill_gives_no_misbilling_however_it_is_laid_out(right, draw):
    for layout in LAYOUTS:
        audit = audited(right.case, laid_out(right.lines, layout, str(draw)))
        assert [finding.message for finding in misbillings(audit)] == [], layout
        known = (row for month in audit.months for row in month.charges if row.expected is not None)
        assert {row.status for row in known} == {"verified"}, layout


def changes(line, rng):
    """By the finding that each should give: the lines that stand in this one's place."""
    slip = rng.choice([Decimal("0.01"), Decimal("-0.02"), Decimal(90), cents(line.amount / 7) + 1])
    changed = {
        "left-off": [],
        "duplicate-line": [line, line],
        "wrong-amount": [replace(line, amount=line.amount + slip)],
    }
    if line.quantity and line.rate:
        changed["bad-arithmetic"] = changed.pop("wrong-amount")
        quantity, rate = line.quantity * Decimal(rng.choice(["0.61", "1.13"])), line.rate * Decimal("1.07")
        changed["wrong-quantity"] = [replace(line, quantity=quantity, amount=cents(quantity * line.rate))]
        changed["wrong-rate"] = [replace(line, rate=rate, amount=cents(line.quantity * rate))]
    return changed


def _beyond_doubt(right, lines):
    """Lines of charges that are known and not presumed, and that no other month's bill could hold."""
    presumed = {(x.month, x.charge) for x in right.lines if x.source not in right.sure or x.source in right.spanning}
    return [line for line in lines if (line.month, line.charge) not in presumed]


def one_change_at_a_time(right, lines, rng, count):
    """Each change's name, its line, the dollars that it adds, and the audit of its month."""
    month = rng.choice(lines).month
    lines = [line for line in lines if line.month == month]
    checkable = _beyond_doubt(right, lines) if len(lines) > 1 else []
    for line in rng.sample(checkable, min(count, len(checkable))):
        others = [other for other in lines if other is not line]
        for name, new in changes(line, rng).items():
            if difference := sum(each.amount for each in new) - line.amount:
                yield name, line, difference, audited(right.case, [*others, *new], [line.month])


def test_one_changed_line_gives_one_finding_with_its_cause_and_amount(right, draw):
    for name, line, difference, audit in one_change_at_a_time(right, right.lines, random.Random(str(draw)), 4):
        found = [(finding.rule, finding.charge, finding.amount) for finding in misbillings(audit)]
        assert found == [(name, line.charge, difference)], (line, [f.message for f in audit.findings if f.amount])


def test_one_changed_line_is_found_for_its_amount_in_any_layout(right, draw):
    rng = random.Random(str(draw))
    for layout in LAYOUTS:
        lines = laid_out(right.lines, layout, str(draw))
        for name, line, difference, audit in one_change_at_a_time(right, lines, rng, 1):
            found = misbillings(audit)
            told = (layout, name, line, [finding.message for finding in audit.findings if finding.amount])
            assert {finding.charge for finding in found} == {line.charge}, told
            assert sum(finding.amount for finding in found) == difference, told


def test_a_second_copy_of_an_invoice_is_found_whole(right, draw):
    month = right.lines[-1].month
    for layout in ("itemised", "split"):
        lines = [line for line in laid_out(right.lines, layout, str(draw)) if line.month == month]
        copies = [replace(line, invoice="SECOND") for line in _beyond_doubt(right, lines)]
        audit = audited(right.case, [*lines, *copies])
        name = "duplicate-invoice" if len(copies) > 1 else "duplicate-line"
        assert sorted((f.rule, f.amount) for f in misbillings(audit)) == sorted((name, x.amount) for x in copies), (
            layout
        )
