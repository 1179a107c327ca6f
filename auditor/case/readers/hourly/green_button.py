"""Green Button (NAESB ESPI) meter data. Links lead from each block of readings to its type and its usage point."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from auditor.case import limits
from auditor.case.readers.formats.markup import Element, children, line_of, name_of, text_of
from auditor.case.readers.hourly.reads import Reads
from auditor.case.readers.hourly.runs import known
from auditor.case.readers.layout.numbers import millionths
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.units import UNITS, Unit
from auditor.case.readers.spellings.zones import HOUR
from auditor.core.clock import FIRST_YEAR, LAST_YEAR, Month

_UNITS = {"72": UNITS["wh"], "73": UNITS["varh"], "38": UNITS["w"], "63": UNITS["var"]}
# By flowDirection: forward, lagging, leading, net, quadrants 1 and 4, and reverse.
_ENERGY_FLOWS = ("", "0", "1", "4")
_REACTIVE_FLOWS = {
    "": "kvarh",
    "0": "kvarh",
    "4": "kvarh",
    "1": "lagging",
    "2": "lagging",
    "5": "lagging",
    "15": "lagging",
}
_REACTIVE_FLOWS |= {"3": "leading", "18": "leading", "19": "leading"}
_REGISTERS = ("1", "2", "3", "9")
_SECONDS = range(Month(FIRST_YEAR, 2).hours.start * HOUR, Month(LAST_YEAR, 12).hours.start * HOUR)


class _Entry(NamedTuple):
    title: str
    own: str
    up: str
    related: list[str]
    content: list[Element]


class _Channel(NamedTuple):
    role: str
    unit: Unit
    power_of_ten: int
    seconds: str


def read_green_button(log: FileLog, root: Element, reads: Reads) -> None:
    log.layout, log.zone = "Green Button XML", "UTC"
    entries = _entries(root)
    blocks = [
        (entry, list(block.iter("{*}IntervalReading"))) for entry in entries["IntervalBlock"] for block in entry.content
    ]
    if not any(readings for _, readings in blocks):
        kind = (
            "has definitions but no readings"
            if entries["ReadingType"]
            else "is XML that holds no Green Button readings"
        )
        log.refuse(kind, "Download the interval data itself.")
    found = defaultdict[tuple[str, str, _Channel], list[Element]](list)
    for entry, readings in blocks:
        reading = _parent(entry, entries["MeterReading"])
        types = [
            each for each in entries["ReadingType"] if reading and any(_same(each.own, to) for to in reading.related)
        ]
        types = types or entries["ReadingType"]
        if len({_channel(log, each.content[0], quiet=True) for each in types}) != 1:
            message = "has readings that no link ties to one ReadingType, so their unit is unknown"
            log.refuse(message, "Download the whole feed again.", f"line {line_of(entry.content[0])}")
        point = _parent(reading or entry, entries["UsagePoint"])
        electric = not point or text_of(point.content[0], "ServiceCategory/kind") in ("", "0")
        if not electric:
            log.remark("Readings of a service other than electricity are passed over.")
        elif channel := _channel(log, types[0].content[0]):
            found[point.title if point else "", point.own.rpartition("/")[2] if point else "", channel] += readings
    _add(log, reads, found)


def _entries(root: Element) -> defaultdict[str, list[_Entry]]:
    entries = defaultdict[str, list[_Entry]](list)
    for entry in root.iter("{*}entry"):
        links = [(link.get("rel"), link.get("href", "").strip().rstrip("/")) for link in children(entry, "link")]
        own, up = (next((href for rel, href in links if rel == wanted), "") for wanted in ("self", "up"))
        if content := [each for holder in children(entry, "content") for each in holder]:
            related = [href for rel, href in links if rel == "related"]
            entries[name_of(content[0])].append(_Entry(text_of(entry, "title"), own, up, related, content))
    return entries


def _same(one: str, other: str) -> bool:
    """One feed may mix whole addresses with relative ones."""
    shorter, longer = sorted((one.lstrip("/"), other.lstrip("/")), key=len)
    return bool(shorter) and (longer == shorter or longer.endswith(f"/{shorter}"))


def _parent(entry: _Entry, candidates: list[_Entry]) -> _Entry | None:
    linked = (each for each in candidates if any(_same(to, entry.up) or _same(to, entry.own) for to in each.related))
    above = (each for each in candidates if each.own and (entry.own or entry.up).startswith(f"{each.own}/"))
    return next(linked, None) or next(above, None) or (candidates[0] if len(candidates) == 1 else None)


def _channel(log: FileLog, kind: Element, *, quiet: bool = False) -> _Channel | None:
    uom, flow, power = (text_of(kind, name) for name in ("uom", "flowDirection", "powerOfTenMultiplier"))
    if not (power.lstrip("+-").isdecimal() and len(power) < 4 and abs(int(power)) <= 12) and power:
        log.refuse(f"has the powerOfTenMultiplier {quoted(power)}", "Download it again.", f"line {line_of(kind)}")
    unit = _UNITS.get(uom)
    role = unit and (_REACTIVE_FLOWS.get(flow) if unit.reactive else "kwh" if flow in _ENERGY_FLOWS else None)
    if unit and role and text_of(kind, "accumulationBehaviour") not in _REGISTERS:
        return _Channel(role, unit, int(power or 0), text_of(kind, "intervalLength"))
    if not quiet:
        what = "a register's running total" if role else f"uom {quoted(uom)} and flowDirection {quoted(flow)}"
        log.remark(f"Readings of {what} are passed over.")
    return None


def _add(log: FileLog, reads: Reads, found: dict[tuple[str, str, _Channel], list[Element]]) -> None:
    energy = {(number, channel.unit.reactive) for _, number, channel in found if not channel.unit.power}
    lone, too_long = len({key[:2] for key in found}) == 1, 0
    for (title, number, channel), readings in found.items():
        if channel.unit.power and (number, channel.unit.reactive) in energy:
            log.remark("Readings of demand are passed over, since it has those of energy.")
            continue
        log.within(len(readings), limits.ROWS, "readings")
        name = reads.points.only_one_in([title]) or (number if reads.points.meter(number) or not lone else "")
        owner = reads.owner(log, f"line {line_of(readings[0])}", "", name, lone=lone) if readings else None
        for seconds, each in _by_length(log, readings, channel).items():
            if seconds > HOUR:
                too_long = seconds
                log.remark(f"Readings that cover {seconds / HOUR:g} hours are passed over.")
                continue
            starts, cells, rows = map(list, zip(*each, strict=True))
            values = millionths(log, "value", cells, rows, channel.unit.shift + channel.power_of_ten, ".")
            log.rows += len(rows)
            log.units[channel.unit.name + f" × 10^{channel.power_of_ten}" * bool(channel.power_of_ten)] = None
            log.hour_convention = f"{'hour' if seconds == HOUR else f'{seconds // 60}-minute interval'} beginning"
            run = known(log, starts, seconds, values, rows, channel.unit.power)
            reads.add(owner, channel.role, run, log.settings.multiplier or Decimal(1))
    if not log.rows and not log.failed:
        held = (
            f"only readings that cover {too_long / HOUR:g} hours"
            if too_long
            else "no interval readings of electric energy delivered"
        )
        log.refuse(f"has {held}", "Download hourly or 15-minute usage, in Wh.")


def _by_length(log: FileLog, readings: list[Element], channel: _Channel) -> dict[int, list[tuple[int, str, int]]]:
    found = defaultdict[int, list[tuple[int, str, int]]](list)
    for reading in readings:
        parts = {
            name_of(part): (part.text or "").strip() for part in reading.iter("{*}start", "{*}duration", "{*}value")
        }
        start, seconds = _whole(parts.get("start", "")), _whole(parts.get("duration", channel.seconds))
        uneven = 0 < seconds <= HOUR and (HOUR % seconds or start % seconds)
        if start not in _SECONDS or seconds <= 0 or uneven:
            message = "has a reading whose start and duration are not those of an interval of the clock"
            log.problem("a faulty time", f"line {line_of(reading)}", message, "Download it again.")
        else:
            found[seconds].append((start, parts.get("value", ""), line_of(reading)))
    return found


def _whole(text: str) -> int:
    text = text.removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 12 else -1
