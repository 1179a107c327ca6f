"""Green Button (NAESB ESPI) meter data. Links lead from each block of readings to its type and its usage point."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from auditor.case import limits
from auditor.case.readers import asking
from auditor.case.readers.codes import code_question, unknown_code
from auditor.case.readers.formats.markup import Element, children, line_of, name_of, text_of
from auditor.case.readers.hourly.meters.espi import Channel, channel_in_heading, channel_of, quality_of
from auditor.case.readers.hourly.meters.reads import Reads
from auditor.case.readers.hourly.runs import known
from auditor.case.readers.layout.numbers import millionths
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.zones import HOUR
from auditor.core.clock import FIRST_YEAR, LAST_YEAR, Month, month_of
from auditor.core.needs import RecordKind
from auditor.core.text import listed

SOUND_READS = RecordKind(
    "validated-reads",
    "Validated meter reads of energy delivered, for {months}.",
    "The reads on file are {fault}.",
    "{cure}",
    ("meters",),
)
_SECONDS = range(Month(FIRST_YEAR, 2).hours.start * HOUR, Month(LAST_YEAR, 12).hours.start * HOUR)
_RESOURCES = ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock")
_BOTH_WAYS = {"net": ("4", "net of energy received"), "total": ("20", "of energy delivered and received together")}


class _Entry(NamedTuple):
    """A resource, with the links of the entry that holds it. With no feed it has none."""

    content: Element
    title: str = ""
    own: str = ""
    up: str = ""
    related: tuple[str, ...] = ()


class _Stream(NamedTuple):
    """The readings of one channel of one usage point."""

    title: str
    number: str
    channel: Channel


class _Reading(NamedTuple):
    start: int
    value: str
    line: int
    qualities: tuple[str, ...]


def read_green_button(log: FileLog, root: Element, reads: Reads) -> None:
    log.layout = "Green Button XML"
    log.zone = "UTC"
    entries = {name: [_entry(each) for each in root.iter(f"{{*}}{name}")] for name in _RESOURCES}
    found = defaultdict[_Stream, list[Element]](list)
    passed_over = defaultdict[str, int](int)
    for block in entries["IntervalBlock"]:
        if readings := list(block.content.iter("{*}IntervalReading")):
            stream = _stream(log, block, entries)
            if isinstance(stream, str):
                passed_over[stream] += len(readings)
            else:
                found[stream] += readings
    if not found and not passed_over:
        kind = (
            "has definitions but no readings"
            if entries["ReadingType"]
            else "is XML that holds no Green Button readings"
        )
        log.refuse(kind, "Download the interval data itself.")
    for stream, readings in found.items():
        log.within(len(readings), limits.ROWS, "readings")
        if better := _better(stream, found):
            passed_over[better] += len(readings)
            continue
        lone = len({each.number for each in found}) == 1
        name = reads.points.only_one_in([stream.title]) or (
            stream.number if reads.points.meter(stream.number) or not lone else ""
        )
        for seconds, each in _by_length(log, readings, stream.channel).items():
            if seconds > HOUR:
                passed_over[f"intervals that cover {seconds / HOUR:g} hours"] += len(each)
            else:
                _add(log, reads, name, stream.channel, seconds, each, lone=lone)
    for what, count in passed_over.items():
        log.remark(f"Readings of {what} are passed over.")
        log.account.unnumbered("set aside", f"readings of {what}", count)
    if not log.rows and not log.failed:
        message = f"has no interval readings of electric energy delivered, only those of {listed(list(passed_over), 3)}"
        log.refuse(message, "Download hourly or 15-minute usage of electricity, in Wh.")


def _entry(content: Element) -> _Entry:
    entry = next(content.iterancestors("{*}entry"), None)
    if entry is None:
        return _Entry(content)
    links = [(link.get("rel"), link.get("href", "").strip().rstrip("/")) for link in children(entry, "link")]
    own, up = (next((href for rel, href in links if rel == wanted), "") for wanted in ("self", "up"))
    return _Entry(content, text_of(entry, "title"), own, up, tuple(href for rel, href in links if rel == "related"))


def _stream(log: FileLog, block: _Entry, entries: dict[str, list[_Entry]]) -> _Stream | str:
    """Whose readings a block holds, and of what; or, if they are not read, what they are."""
    reading = _parent(block, entries["MeterReading"])
    point = _parent(reading or block, entries["UsagePoint"])
    if point and text_of(point.content, "ServiceCategory/kind") not in ("", "0"):
        return "a service other than electricity"
    types = [each for each in entries["ReadingType"] if reading and any(_same(each.own, to) for to in reading.related)]
    channels = {channel_of(log, each.content) for each in types or entries["ReadingType"]}
    where = f"line {line_of(block.content)}"
    if len(channels) > 1:
        message = "has readings that no link ties to one ReadingType, so their unit is unknown"
        log.refuse(message, "Download the whole feed again.", where)
    channel = channels.pop() if channels else channel_in_heading(log, block.content)
    if channel is None:
        question = asking.options("In which unit are its readings?", "unit", ("Wh", "kWh"))
        first = [text_of(each, "value") for each in children(block.content, "IntervalReading")][:3]
        log.refuse("has readings but no ReadingType, so their unit is unknown", question.showing(*first), where)
    if isinstance(channel, str):
        return channel
    number = point.own.rpartition("/")[2] if point else text_of(block.content, "interval/servicePointId")
    return _Stream(point.title if point else "", number, channel)


def _same(one: str, other: str) -> bool:
    """One feed may mix whole addresses with relative ones."""
    shorter, longer = sorted((one.lstrip("/"), other.lstrip("/")), key=len)
    return bool(shorter) and (longer == shorter or longer.endswith(f"/{shorter}"))


def _parent(entry: _Entry, candidates: list[_Entry]) -> _Entry | None:
    around = (each for each in candidates if each.content in entry.content.iterancestors())
    linked = (each for each in candidates if any(_same(to, entry.up) or _same(to, entry.own) for to in each.related))
    above = (each for each in candidates if each.own and (entry.own or entry.up).startswith(f"{each.own}/"))
    return (
        next(around, None)
        or next(linked, None)
        or next(above, None)
        or (candidates[0] if len(candidates) == 1 else None)
    )


def _better(stream: _Stream, streams: dict[_Stream, list[Element]]) -> str | None:
    """What a channel holds, if another of its usage point says the same more exactly."""

    def rank(channel: Channel) -> tuple[bool, bool, bool]:
        return bool(channel.unknown), channel.role in _BOTH_WAYS, channel.unit.power

    own = stream.channel
    rivals = (each.channel for each in streams if each.number == stream.number)
    if all(rank(each) >= rank(own) for each in rivals if each.unit.reactive == own.unit.reactive):
        return None
    if own.unknown:
        return f"a kind that is not known ({' '.join(own.unknown[0])})"
    return "energy in both directions" if own.role in _BOTH_WAYS else "demand"


def _add(
    log: FileLog, reads: Reads, name: str, channel: Channel, seconds: int, readings: list[_Reading], *, lone: bool
) -> None:
    owner = reads.owner(log, f"line {readings[0].line}", "", name, lone=lone)
    point = owner.point if owner else None
    missing = set(_weigh_qualities(log, readings, point))
    months = {month_of(each.start // HOUR) for each in readings}
    for field, code in channel.unknown:
        log.doubt(unknown_code(log, field, code), months, point)
    if channel.role in _BOTH_WAYS:
        code, fault = _BOTH_WAYS[channel.role]
        question = log.ask(code_question("flowDirection", code))
        log.assume(f"Its only readings of energy are {fault}, and are taken as energy delivered", question=question)
        if channel.role == "total" or any(each.value.startswith("-") for each in readings):
            log.doubt(SOUND_READS.need(point=point, fault=fault, cure=question.cure), months, point)
    rows = [each.line for each in readings]
    cells = ["" if each.start in missing else each.value for each in readings]
    values = millionths(log, "value", cells, rows, channel.unit.shift + channel.power_of_ten, ".")
    log.rows += len(rows) - len(missing)
    log.account.unnumbered("set aside", "readings flagged as missing or forecast", len(missing))
    log.units[channel.unit.name + f" × 10^{channel.power_of_ten}" * bool(channel.power_of_ten)] = None
    log.hour_convention = f"{'hour' if seconds == HOUR else f'{seconds // 60}-minute interval'} beginning"
    run = known(log, [each.start for each in readings], seconds, values, rows, channel.unit.power)
    reads.add(owner, "kwh" if channel.role in _BOTH_WAYS else channel.role, run, log.settings.multiplier or Decimal(1))


def _weigh_qualities(log: FileLog, readings: list[_Reading], point: str | None) -> Iterator[int]:
    """Notes each quality that is not sound, and gives the starts of the readings that are no measurement."""
    starts = defaultdict[str, list[int]](list)
    for reading in readings:
        for code in reading.qualities:
            starts[code].append(reading.start)
    for code, each in starts.items():
        quality = quality_of(log, code)
        months = set() if quality == "sound" else {month_of(start // HOUR) for start in each}
        if quality == "missing":
            log.remark(f"Reads of the quality {quoted(code)} are missing or forecast, and so are unknown.")
            yield from each
        elif quality == "estimated":
            log.assume("Some of its reads are flagged as estimated or edited, and are used as they stand.")
        elif quality == "doubtful":
            question = log.ask(code_question("quality", code))
            fault = f"flagged as questionable or adjusted (quality {code})"
            log.assume(f"Some of its reads are {fault}, and can prove no error", question=question)
            log.doubt(SOUND_READS.need(point=point, fault=fault, cure=question.cure), months, point)
        elif quality == "unknown":
            log.doubt(unknown_code(log, "quality", code), months, point)


def _by_length(log: FileLog, readings: list[Element], channel: Channel) -> dict[int, list[_Reading]]:
    found = defaultdict[int, list[_Reading]](list)
    for reading in readings:
        parts: dict[str, str] = {}
        qualities: list[str] = []
        for part in reading.iter("{*}start", "{*}duration", "{*}value", "{*}quality", "{*}readingQuality"):
            parts[name_of(part)] = text = (part.text or "").strip()
            qualities += [text] if text and name_of(part).lower().endswith("quality") else []
        start = _whole(parts.get("start", ""))
        seconds = _whole(parts.get("duration", channel.seconds))
        uneven = 0 < seconds <= HOUR and (HOUR % seconds or start % seconds)
        if start not in _SECONDS or seconds <= 0 or uneven:
            message = "has a reading whose start and duration are not those of an interval of the clock"
            log.problem("a faulty time", f"line {line_of(reading)}", message, "Download it again.")
        else:
            found[seconds].append(
                _Reading(start, parts.get("value", ""), line_of(reading), tuple(qualities or [channel.quality]))
            )
    return found


def _whole(text: str) -> int:
    text = text.removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 12 else -1
