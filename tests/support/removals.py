"""Ways to take records away from an invented customer."""

from dataclasses import replace
from datetime import datetime, timedelta

from support.invented_bills import loaded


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


def without(right, removal, rng):
    """The case less one of `REMOVALS`, or less its "events" or "reservations"."""
    if removal == "events":
        return replace(right.case, events=type(right.case.events)())
    if removal == "reservations":
        return replace(right.case, reservations=None)
    return loaded(right.tables | REMOVALS[removal](right.tables, rng, rng.choice(right.lines).month))
