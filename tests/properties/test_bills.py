"""However a bill is printed, a right one is never accused, and one error in it is found at its size."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest
from support import bill_styles as styles
from support.invented_bills import LAYOUTS, audited, laid_out, misbillings, rightly_billed
from support.removals import REMOVALS, without

from auditor.audit.catalogue import catalogue
from auditor.core.money import cents

MIXES = 5


def names(mix):
    return [style.__name__ for style in mix]


def assert_right(right, mix, rng):
    audit = audited(right.case, styles.restyled(right.lines, right, mix, rng))
    known = [row for month in audit.months for row in month.charges if row.expected is not None]
    assert [finding.message for finding in misbillings(audit)] == [], names(mix)
    assert {row.status for row in known} == {"verified"}, names(mix)
    assert "unidentified" not in {finding.charge for finding in audit.findings}, names(mix)


def test_a_right_bill_is_verified_in_any_mix_of_styles(right, draw):
    rng = random.Random(str(draw))
    for _ in range(MIXES):
        assert_right(right, styles.some_styles(rng), rng)


def test_a_restyled_right_bill_is_not_accused_whatever_records_are_taken_away(right, draw):
    rng = random.Random(str(draw))
    for removal in [*rng.sample(list(REMOVALS), 2), "events", "reservations"]:
        # Only the record of a reduction tells a netted credit from bad arithmetic.
        mix = [each for each in styles.some_styles(rng) if (removal, each) != ("events", styles.credit_netted)]
        audit = audited(without(right, removal, rng), styles.restyled(right.lines, right, mix, rng))
        assert [finding.message for finding in misbillings(audit)] == [], (removal, names(mix))


def changes(line, rng):
    """By the finding that each should give: the lines that stand in this one's place."""
    slip = replace(line, amount=line.amount + rng.choice([27, -18, 900]))
    changed = {
        "left-off": [],
        "duplicate-line": [line, line],
        "bad-arithmetic" if line.rate else "wrong-amount": [slip],
    }
    if line.rate:
        quantity = Decimal(round(line.quantity * Decimal(rng.choice(["0.61", "1.13"]))))
        rate = line.rate * Decimal("1.07")
        changed["wrong-quantity"] = [replace(line, quantity=quantity, amount=cents(quantity * line.rate))]
        changed["wrong-rate"] = [replace(line, rate=rate, amount=cents(line.quantity * rate))]
    return changed


def provable(right, *, last_bill=True):
    """The lines whose amounts the records prove. What the last bill lacks could be on one that is yet to come."""
    last = right.lines[-1].month
    lines = [line for line in right.lines if line.source in right.sure - right.spanning and abs(line.amount) > 40]
    lines = [line for line in lines if last_bill or line.month < last]
    assert len(lines) > 1
    return lines


def planted(right, line, new):
    """The bill with the change, and the dollars that it adds."""
    lines = [each for old in right.lines for each in (new if old is line else [old])]
    return lines, sum(each.amount for each in new) - line.amount


def test_one_changed_line_gives_one_finding_with_its_cause_and_amount(right, draw):
    rng = random.Random(str(draw))
    line = rng.choice(provable(right))
    for name, new in changes(line, rng).items():
        lines, size = planted(right, line, new)
        found = [(f.rule, f.month, f.charge, f.amount) for f in misbillings(audited(right.case, lines))]
        assert found == [(name, line.month, line.charge, size)]


def assert_found(right, line, new, mix, rng):
    lines, size = planted(right, line, new)
    found = misbillings(audited(right.case, styles.restyled(lines, right, mix, rng)))
    rounded = {styles.whole_dollars, styles.whole_kilowatts}.intersection(mix)
    slack = max(sum(len(finding.lines) for finding in found), 1) * (1 if rounded else Decimal("0.01"))
    context = (line, names(mix), [finding.message for finding in found])
    assert {finding.kind for finding in found} == {"overcharge" if size > 0 else "undercharge"}, context
    assert abs(sum(finding.amount for finding in found) - size) <= slack, context


def test_one_error_is_found_at_its_size_in_any_mix_of_styles(right, draw):
    rng = random.Random(str(draw))
    for _ in range(MIXES):
        line = rng.choice(provable(right, last_bill=False))
        assert_found(right, line, rng.choice(list(changes(line, rng).values())), styles.some_styles(rng), rng)


def test_a_right_bill_is_verified_in_each_plain_layout(right, draw):
    for layout in random.Random(str(draw)).sample(list(LAYOUTS), 3):
        audit = audited(right.case, laid_out(right.lines, layout, str(draw)))
        known = (row for month in audit.months for row in month.charges if row.expected is not None)
        assert {row.status for row in known} == {"verified"}, layout


def test_a_second_copy_of_an_invoice_is_found_whole(right, draw):
    month = provable(right)[-1].month
    copies = [replace(line, invoice="SECOND") for line in right.lines if line.month == month]
    found = misbillings(audited(right.case, [*right.lines, *copies]))
    name = "duplicate-invoice" if len(copies) > 1 else "duplicate-line"
    assert sorted((each.rule, each.amount) for each in found) == sorted((name, line.amount) for line in copies)


SETTLING = "left-open-earlier settled-in-parts trued-up-within-a-line"
# Explanations back each other up, so all those that cover a style are switched off together.
NEEDED_FOR = [
    ("peaking", styles.whole_dollars, "whole-dollar-bill"),
    ("peaking", styles.split_and_rounded_apart, "rounded-apart-or-together"),
    ("peaking", styles.whole_kilowatts, "quantity-in-whole-units"),
    ("network", styles.one_line_for_ancillaries, "collective-line"),
    ("peaking", styles.credit_netted, "other-charges-within folded-into-main-charge"),
    ("peaking", styles.reserves_under_regulation, "other-charges-within ancillaries-under-one-name"),
    ("peaking", styles.refunded_in_parts, SETTLING),
    ("peaking", styles.estimate_reversed_and_rebilled, SETTLING),
    ("network", styles.penalties_in_arrears, f"billed-in-arrears late-line-with-an-error {SETTLING}"),
]


@pytest.mark.parametrize(("kind", "style", "rules"), NEEDED_FOR, ids=[row[1].__name__ for row in NEEDED_FOR])
def test_the_properties_fail_with_an_explanation_switched_off(kind, style, rules, monkeypatch):
    right = rightly_billed(kind, 0, "")
    assert_right(right, [style], random.Random(0))
    whole = catalogue()
    fewer = {name: rule for name, rule in whole.rules.items() if name not in rules.split()}
    assert len(fewer) == len(whole.rules) - len(rules.split())
    without_them = replace(whole, rules=fewer)
    monkeypatch.setattr("auditor.audit.examination.catalogue", lambda: without_them)
    with pytest.raises(AssertionError):
        assert_right(right, [style], random.Random(0))
