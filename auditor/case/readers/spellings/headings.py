"""What a column's heading means: its role in a table, and any unit or zone that it states."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from auditor.case.readers.spellings.dates import month_number, whole_month
from auditor.case.readers.spellings.units import Unit, unit_in, without_unit
from auditor.case.readers.spellings.zones import UNIVERSAL, Zone, without_zone, zone_mentioned

HOURLY_TABLES = ("meters", "scheduling", "prices")
CLOCK_ROLES = ("hour_beginning", "hour_ending", "time", "hour", "start_date", "end_date", "date")
VALUE_ROLES = ("kwh", "kvarh", "lagging", "leading", "lmp")
_NEVER_WITH_A_UNIT = (*VALUE_ROLES[:4], *CLOCK_ROLES, "product", "minutes", "channel", "status", "meter")

# Each role's synonyms are one pattern, matched against the heading's letters and digits.
_PERIOD = "(?:hour|hr|interval|period|time|datetime|timestamp|read|reading)"
_ID = "(?:id|name|number|no|num|code)?"
_POINT = f"(?:(?:delivery|service|metering|meter|usage)?point(?:ofdelivery)?|pod|site|substation|deliverylocation){_ID}"
_CLOCK = {
    "hour_beginning": f"hb|from|{_PERIOD}?(?:begin(?:ning|s)?|start(?:ing|s)?){_PERIOD}?(?:at)?"
    f"|(?:begin|start)of{_PERIOD}",
    "hour_ending": f"he|to|{_PERIOD}?(?:end(?:ing|s)?|stop){_PERIOD}?(?:at)?|endof{_PERIOD}",
    "time": "(?:read|reading|interval)?(?:date(?:and)?time|timestamp|time|datehour)|interval|period|timeofday"
    "|.*time(?:period|range|interval)|(?:usage|read|reading)(?:period|interval)",
    "hour": "hour|hr|hournumber|hourofday",
    "start_date": "(?:interval)?(?:start|begin|from)date",
    "end_date": "(?:interval)?(?:end|stop|to)date",
    "date": "(?:read|reading|usage|delivery|operating|opr|market|trade|flow|schedule|interval|service)?(?:date|day)",
    "year": "year|yr",
    "month": "(?:service|usage|delivery|calendar|year)?month(?:ofservice|year)?|mo|(?:service|billing)period",
    "billing_month": "(?:billing|bill|invoice|statement)month",
    "zone": "(?:time)?zone|tz|offset",
    "minutes": "in|(?:interval)?(?:length|duration|minutes|mins?)(?:minutes|mins?)?",
    "repeated": "(?:is)?(?:dst|daylight(?:savings?)?(?:time)?|(?:repeat(?:ed)?|duplicate|extra)hour)(?:flag|ind)?|fold",
}
_STATUS = "(?:status|state)(?:code|flag)?"
_UNIT = "units?|un|uom|units?ofmeasure(?:ment)?"
_ENERGY = (
    "value|usage|load|demand|energy|consumption|quantity|qty|volume|amount|scheduled|delivered|(?:this|current)month"
)
_ROLES: dict[str, dict[str, str]] = {
    "meters": {
        **_CLOCK,
        "point": _POINT,
        "meter": f"(?:meter|location|recorder|device|(?:meter)?serial){_ID}|esiid",
        "unit": _UNIT,
        "channel": f"channel{_ID}|ch|direction|flow(?:direction)?|measurement|consumption.*generation",
        "multiplier": "(?:meter)?(?:multiplier|mult|constant)",
        "status": "(?:read|reading|data|interval|validation|vee)?(?:status|quality)(?:code|flag)?|flag"
        "|estimated(?:or)?actual|actual(?:or)?estimated?",
        "peak_kw": "(?:monthly|metered)?(?:peak|max(?:imum)?)(?:demand|load)?",
        "kwh": _ENERGY,
        "kvarh": "reactive(?:energy|power)?",
        "lagging": "lag(?:ging)?",
        "leading": "lead(?:ing)?",
    },
    "scheduling": {
        **_CLOCK,
        "point": f"{_POINT}|location|sink",
        "product": "(?:product|energy|schedule|service)type|product(?:name)?|type|service|schedule",
        "unit": _UNIT,
        "submitted_at": "(?:date|time)?(?:submitted|submission|submit|submittal)(?:at|on|date)?(?:time(?:stamp)?)?",
        "status": f"(?:e?tag|schedule|composite|request|approval|current)*{_STATUS}",
        "kwh": _ENERGY,
    },
    "prices": {
        **_CLOCK,
        "market": "market(?:name|type|run|runid)?",
        "operator": "iso|rto|baa|operator",
        "node": f"(?:settlement(?:location|point)|location|node|cpnode|pricingnode){_ID}",
        "pnode": f"pnode{_ID}",
        "component": "(?:price|lmp|value)type|component",
        "lmp": "(?:spp|miso)?(?:da|dayahead|exante|expost)*(?:lmp|price|lmpprice|locationalmarginalprice)"
        "(?:da|exante|expost)*(?:usd)?(?:per)?|spp|miso",
        "value": "value",
        "status": "(?:price)?status",
    },
    "invoices": {
        "invoice": "(?:invoice|inv|bill|document|statement)(?:id|number|no|num|nbr|ref)?",
        "reference": "num|ref(?:erence)?(?:no|number)?|(?:vendor|supplier)invoice(?:no|number)?",
        "month": "(?:service|usage|delivery)?(?:month|period)(?:ofservice)?|servicedates?|yearmonth"
        "|(?:service|period)(?:start|from)",
        "billing_month": "(?:billing|bill|billed|invoice|statement)(?:month|period)(?:ofservice)?|monthbilled",
        "schedule": f"(?:rate)?(?:schedule|sched){_ID}|tariff",
        "charge": "charges?(?:id|type|name|code)?|typeofcharge",
        "description": "(?:charge|item|line|service)?(?:description|desc)(?:of(?:charges?|services?))?|details?"
        "|particulars|wording",
        "item": "(?:line|billing|bill)?item|services?|product|component",
        "point": f"{_POINT}|location|meter",
        "quantity": "(?:billed|billing)?(?:quantity|qty|determinants?)(?:billed)?|usage|volume"
        "|billingunits|unitsbilled",
        "unit": _UNIT,
        "rate": "(?:unit)?(?:rate|price)(?:per)?(?:unit)?(?:usd)?(?:per)?|unit(?:cost|amount)",
        "amount": "(?:line|net|billed|charge|extended|invoice)?(?:amount|amt)(?:billed|due|charged)?(?:usd)?"
        "|dollars|extension|debits?|billed",
        "total": "(?:line|sub)?total(?:amount|charges?|cost|price|due)?(?:usd)?|cost|value|usd|currentcharges"
        "|ext(?:ended)?(?:price|cost|amount|amt)?",
        "credit": "credits?(?:amount)?",
        "paid": "paid(?:on|date)?|datepaid|paymentdate",
        "category": "(?:charge|service)?(?:category|group|class)",
        "side": "(?:transaction|trans|txn|trx|document|doc|entry|invoice|record|line)?type"
        "|drcr|debitcredit|creditdebit",
        "status": "(?:invoice|bill|payment|document|doc|transaction|posting|approval|line|voucher)?(?:status|sts)",
        "party": f"(?:vendor|supplier|payee|creditor|biller){_ID}|(?:paid|pay|remit)to|billedby",
        "year": "(?:calendar|service|billing)?year",
        "currency": "currency(?:code)?",
    },
    "reservations": {
        "id": "id|(?:reservation|request|tsr|oasis|assignment)(?:id|number|no|ref)?|aref|ref(?:erence)?",
        "service": "(?:service|ts)?(?:class|type)|service|firmness",
        "increment": "(?:service|ts)?increment|term",
        "start": "(?:start|begin)(?:s|ning)?(?:date|time|datetime)?|from|hourbeginning",
        "stop": "(?:stop|end)(?:s|ing)?(?:date|time|datetime)?|to|through",
        "status": f"(?:reservation|request|tsr|oasis|current)?{_STATUS}",
        "count": "count|(?:numberof)?(?:increments|periods)",
        "kw": "(?:reserved)?(?:capacity|quantity)(?:granted|reserved)?|reserved",
        "unit": _UNIT,
        "load_in_balancing_area": "loadinbalancingarea",
        "generation_in_balancing_area": "generationinbalancingarea",
    },
}
# A column with a unit and one of these words is not the energy that was delivered or scheduled.
_OTHER_QUANTITY = re.compile(
    r"\$|/|(?<![a-z])(?:rec|rcvd|received|export(?:ed)?|max(?:imum)?|min(?:imum)?|peak|price|cost|rate|limit"
    r"|cumulative|register|contract|forecast)(?![a-z])"
)
_HOUR_HEADING = re.compile(r"(he|hb|hour ending|hour beginning|hour|hr|h)?[ _]?([0-9]{1,2}(?:[*xabr]|:[0-9:]+.*)?)")
_BEGINS = {"begin", "beginning", "start", "starting", "hb"}
_ENDS = {"end", "ending", "stop", "he"}
_TIMES = {"time", "hour", "datetime", "timestamp", "dt", "ts", "dtm"}
_BESIDE_TIMES = {
    "date",
    "interval",
    "period",
    "local",
    "usage",
    "read",
    "reading",
    "delivery",
    "at",
    "of",
    "the",
    "and",
}
_ESSENTIAL = {
    "invoices": ("amount", "total", "description", "charge"),
    "reservations": ("start", "increment"),
}


class Heading(NamedTuple):
    """In a sheet with a column for each hour, `hour` is the hour's label and `role` that of the labels."""

    name: str
    role: str | None = None
    unit: Unit | None = None
    zone: Zone | None = None
    hour: str | None = None


def roles_of(table: str) -> list[str]:
    return list(_ROLES[table])


@lru_cache(maxsize=1 << 12)
def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", text).casefold())


@lru_cache(maxsize=1 << 12)
def _heading(table: str, name: str) -> Heading:
    text = " ".join(name[:200].lower().split())
    if table in HOURLY_TABLES and (found := _HOUR_HEADING.fullmatch(without_unit(text).strip("() "))):
        role = {"he": "hour_ending", "hb": "hour_beginning"}.get(found[1]) or (found[1] or "").replace(" ", "_")
        return Heading(name, role if role in CLOCK_ROLES else "hour", unit_in(text), hour=found[2])
    unit = unit_in(text)
    zone = zone_mentioned(text)
    bare = without_zone(without_unit(text))
    if table in HOURLY_TABLES and not unit and (role := _side_in_words(bare)):
        return Heading(name, role, None, zone)
    for key in dict.fromkeys(map(squashed, (text, bare, re.sub(r"\(.*\)|\[.*\]", "", bare)))):
        if (rest := re.sub(r"^(?:gmt|utc)|(?:gmt|utc)$", "", key)) != key:
            zone = zone or UNIVERSAL
        rest = re.sub(r"^local|local$", "", rest)
        for role, pattern in _ROLES[table].items():
            if re.fullmatch(pattern, rest) and not (unit and role in _NEVER_WITH_A_UNIT):
                return Heading(name, role, unit, zone)
    return Heading(name, _measured(table, text, unit) if unit else None, unit)


def _side_in_words(text: str) -> str | None:
    """As in 'Date/Time (Hour Ending)' or 'Local Time at End of Hour'."""
    words = set(re.findall(r"[a-z]+", text))
    begins, ends = (bool(words & side) for side in (_BEGINS, _ENDS))
    if begins == ends or not words & _TIMES or not words <= {*_BEGINS, *_ENDS, *_TIMES, *_BESIDE_TIMES}:
        return None
    return "hour_beginning" if begins else "hour_ending"


def _measured(table: str, text: str, unit: Unit) -> str | None:
    """The role of a column that is known only by its unit."""
    if table == "invoices":
        return "rate" if re.search(r"\$|/|per ", text) else "quantity"
    if table == "prices":
        return "lmp" if not squashed(without_unit(text)) else None
    if table == "reservations":
        return "kw"
    if re.search(r"factor|(?<![a-z])pf(?![a-z])", text):
        return None
    if not unit.reactive:
        generated = table == "meters" and re.search(r"\bgenerat", text)
        return None if generated or _OTHER_QUANTITY.search(text) else "kwh"
    if table != "meters":
        return None
    return direction_of(text) or "kvarh"


def direction_of(text: str) -> str | None:
    """Reactive energy that is delivered lags; what is received leads."""
    if re.search(r"lead|received|export|reverse|(?<![a-z])(?:rec|rcvd|q4)(?![a-z])", text.lower()):
        return "leading"
    return "lagging" if re.search(r"lag|delivered|import|(?<![a-z])(?:del|q1)(?![a-z])", text.lower()) else None


def headings(table: str, cells: Sequence[str], stated: Mapping[str, str]) -> list[Heading]:
    """A row read as a header. `stated` gives the user's own column for a role, which no other then takes."""
    found = [_heading(table, cell.strip()) for cell in cells]
    hours = [heading for heading in found if heading.hour]
    if len({h.hour for h in hours}) < 23 and (len(hours) < 2 or any(h.role == "hour" for h in hours)):
        found = [Heading(heading.name) if heading.hour else heading for heading in found]
    if not stated:
        return found
    roles = {squashed(name): role for role, name in stated.items() if name}
    taken = {*stated, *(CLOCK_ROLES[:4] if set(stated) & set(CLOCK_ROLES[:4]) and all(stated.values()) else ())}
    for at, heading in enumerate(found):
        if role := roles.get(squashed(heading.name)):
            found[at] = Heading(heading.name, role, heading.unit, zone_mentioned(heading.name.lower()))
        elif heading.role in taken and not heading.hour:
            found[at] = Heading(heading.name)
    return found


def month_heading(name: str) -> str | None:
    """The month that heads a column of figures, as it is spelt: 'Jul-25' in 'Jul-25 (kWh)', or 'July'."""
    text = re.sub(r"\(\s*\)", "", without_unit(name[:60])).strip()
    return text if not (text.isdigit() and len(text) != 6) and (whole_month(text) or month_number(text)) else None


def has_months_across(row: Sequence[str]) -> bool:
    """Several months; or one, beside a heading such as Item, since a title too may hold a month."""
    months = sum(bool(month_heading(cell)) for cell in row[:40])
    return months > 1 or (months == 1 and heads_labels(row[0]))


def heads_labels(name: str) -> bool:
    """Whether a statement's first heading says that each row beneath it names its own figure."""
    return squashed(name) in ("item", "description", "measure", "product", "point")


def header_score(table: str, row: Sequence[Heading]) -> int:
    """How much a row looks like the table's header; 10 or more if it has a column that the table turns on."""
    roles = {"hours" if heading.hour else heading.role for heading in row} - {None}
    figures = sum(heading.role is None and heading.name[:1].isdigit() for heading in row)
    essential = not roles.isdisjoint(_ESSENTIAL.get(table, ("hours", *CLOCK_ROLES)))
    several = sum(bool(heading.name) for heading in row) > 1
    return len(roles) - min(figures, 3) + 10 * (essential and several)
