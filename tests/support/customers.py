"""Invented contracts and hourly spans, as Python values for the functions of cases.py."""

from datetime import date, datetime

PEAKING = {"contract_demand_kw": 10000}
NETWORK = {"service": "network"}
FIRM = {"service": "firm", "reserved_kw": 10000}
RESERVATIONS = {"service": "reservations"}
INTERCONNECTION = {"service": "interconnection"}
# The two ways to come under the provisions that both schedules carry.
EITHER = {"P-23": {"peaking": PEAKING}, "NFS-23": {"transmission": NETWORK}}


def point(name="NORTH", **terms):
    """A point that bears neither transformation nor a power factor penalty, unless `terms` say so."""
    return {"id": name, "delivery_kv": 161, "transformation": False, "radial": False, **terms}


def transformed(name="NORTH", **terms):
    return point(name, **{"delivery_kv": 69, "transformation": True, **terms})


def contract(start="2025-07-01", *, load=False, generation=False, **terms):
    """A term given as None is left out."""
    return {
        "service_start": start,
        "market": "SPP",
        "load_in_balancing_area": load,
        "generation_in_balancing_area": generation,
        "points": [point()],
        **terms,
    }


def span(start, to=None, **values):
    """Each end is a month, a day or an hour, in ISO form."""
    return {"from": _period(start), **({"to": _period(to)} if to else {}), **values}


def scheduled(product, start, to=None, **values):
    return span(start, to, product=product, **values)


def invoice(*lines, columns="month,charge,amount"):
    return "\n".join((columns, *lines))


def status(audit, charge):
    """The status of a charge that has one row."""
    [row] = [row for month in audit.months for row in month.charges if row.charge == charge]
    return row.status


def _period(text):
    if "T" in text:
        return datetime.fromisoformat(text)
    return date.fromisoformat(text) if text.count("-") == 2 else text
