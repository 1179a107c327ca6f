"""Taking records away may leave a charge undetermined. It never accuses a right bill or moves a known amount."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

from support.invented_bills import LAYOUTS, audited, laid_out, loaded, misbillings


def without_hours(tables, table, key, span):
    spans = tables[table]
    return {table: [*spans, *({**span, key: name, "missing": True} for name in sorted({each[key] for each in spans}))]}


def some_hours(rng, month):
    start = datetime(month.year, month.number, rng.randint(1, 15), 12)
    return {"from": start, "to": start + timedelta(hours=rng.choice([0, 24, 240]))}


def without_kvarh(tables):
    return {"meters": [{key: value for key, value in span.items() if key != "kvarh"} for span in tables["meters"]]}


REMOVALS = {
    "some reads": lambda tables, rng, month: without_hours(tables, "meters", "point", some_hours(rng, month)),
    "a month's reads": lambda tables, rng, month: without_hours(tables, "meters", "point", {"from": str(month)}),
    "all reads": lambda *_: {"meters": []},
    "reactive reads": lambda tables, *_: without_kvarh(tables),
    "some prices": lambda tables, rng, month: without_hours(tables, "prices", "market", some_hours(rng, month)),
    "all prices": lambda *_: {"prices": []},
    "a month's schedules": lambda t, rng, month: without_hours(t, "scheduling", "product", {"from": str(month)}),
    "all schedules": lambda *_: {"scheduling": []},
}


def assert_no_accusation(right, case, draw, layouts, removal=""):
    for layout in layouts:
        audit = audited(case, laid_out(right.lines, layout, str(draw)))
        assert [finding.message for finding in misbillings(audit)] == [], (removal, layout)
        assert [f.message for f in audit.of_kind("violation") if f.id not in right.violations] == [], (removal, layout)
        assert all(finding.needs for finding in audit.of_kind("undetermined")), (removal, layout)
    return audit


def test_missing_hourly_records_accuse_no_one(right, draw):
    rng = random.Random(str(draw))
    for removal in rng.sample(list(REMOVALS), 4):
        case = loaded(right.tables | REMOVALS[removal](right.tables, rng, rng.choice(right.lines).month))
        audit = assert_no_accusation(right, case, draw, [rng.choice(list(LAYOUTS)), "itemised"], removal)
        presumed = {(finding.month, finding.charge) for finding in audit.of_kind("undetermined")}
        moved = {(month.month, row.charge) for month in audit.months for row in month.charges if row.difference}
        assert moved <= presumed, removal


def test_missing_notices_and_decisions_accuse_no_one(right, draw):
    case = replace(right.case, events=type(right.case.events)())
    assert_no_accusation(right, case, draw, LAYOUTS)


def test_a_missing_reservations_table_accuses_no_bill_that_shows_its_rates(right, draw):
    assert_no_accusation(right, replace(right.case, reservations=None), draw, ["itemised", "split", "corrected"])
