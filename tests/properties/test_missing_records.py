"""Taking records away may leave a charge undetermined. It never accuses a right bill or moves a known amount."""

import random

from support.invented_bills import LAYOUTS, audited, laid_out, misbillings
from support.removals import REMOVALS, without


def assert_no_accusation(right, case, draw, layouts, removal=""):
    for layout in layouts:
        audit = audited(case, laid_out(right.lines, layout, str(draw)))
        assert [finding.message for finding in misbillings(audit)] == [], (removal, layout)
        assert [f.message for f in audit.of_kind("violation") if f.id not in right.violations] == [], (removal, layout)
        assert all(finding.needs for finding in audit.of_kind("undetermined")), (removal, layout)
    return audit


def test_missing_hourly_records_accuse_no_one(right, draw):
    rng = random.Random(str(draw))
    for removal in rng.sample(list(REMOVALS), 2):
        case = without(right, removal, rng)
        audit = assert_no_accusation(right, case, draw, [rng.choice(list(LAYOUTS)), "itemised"], removal)
        presumed = {(finding.month, finding.charge) for finding in audit.of_kind("undetermined")}
        moved = {(month.month, row.charge) for month in audit.months for row in month.charges if row.difference}
        assert moved <= presumed, removal


def test_missing_notices_and_decisions_accuse_no_one(right, draw):
    case = without(right, "events", None)
    assert_no_accusation(right, case, draw, LAYOUTS)


def test_a_missing_reservations_table_accuses_no_bill_that_shows_its_rates(right, draw):
    assert_no_accusation(right, without(right, "reservations", None), draw, ["itemised", "split", "corrected"])
