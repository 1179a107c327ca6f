"""Time zones, as files name them, and the moments that a wall-clock time can mean."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from auditor.core.clock import CENTRAL

HOUR = 3600
DAY = 86400
EPOCH = datetime(1970, 1, 1)


class Zone(NamedTuple):
    name: str
    rules: tzinfo


PREVAILING = Zone("Central Prevailing Time", CENTRAL)
UNIVERSAL = Zone("UTC", UTC)

_REGIONS = {
    "eastern": (-5, "America/New_York"),
    "central": (-6, "America/Chicago"),
    "mountain": (-7, "America/Denver"),
    "pacific": (-8, "America/Los_Angeles"),
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])([01]?[0-9])(?::?([0-5][0-9]))?")
_REGION = re.compile(
    r"(eastern|central|mountain|pacific)(?: (s)tandard| (d)aylight(?: savings?)?| prevailing)?(?: time)?"
    r"|([ecmp])(?:(s)|(d)|p)?t"
)
_MENTION = re.compile(
    r"(?<![a-z])((?:utc|gmt)(?: ?[-+][0-9:]{1,5})?|[ecmp][sdp]t|[ec]t|(?:america|us)/[a-z_]+"
    r"|(?:eastern|central|mountain|pacific)(?: (?:standard|daylight|prevailing))?(?: time|(?=\))|$))(?![a-z])"
)


@lru_cache(maxsize=256)
def zone_named(name: str) -> Zone | None:
    """'Central', 'CST', 'Eastern Standard Time', 'UTC', '-06:00' or 'America/Chicago'."""
    text = name.strip().lower()
    if text in ("utc", "gmt", "z"):
        return UNIVERSAL
    if found := _OFFSET.fullmatch(text):
        rules = timezone(timedelta(hours=int(found[2]), minutes=int(found[3] or 0)) * int(f"{found[1]}1"))
        return Zone(str(rules), rules)
    if found := _REGION.fullmatch(text):
        region = next(region for region in _REGIONS if region[0] == text[0])
        hours, key = _REGIONS[region]
        standard = found[2] or found[5]
        daylight = found[3] or found[6]
        if not standard and not daylight:
            return Zone(f"{region.title()} Prevailing Time", ZoneInfo(key))
        rules = timezone(timedelta(hours=hours + bool(daylight)))
        return Zone(f"{region.title()} {'Daylight' if daylight else 'Standard'} Time all year ({rules})", rules)
    if re.fullmatch(r"[a-z]{2,12}(/[a-z_]{2,30}){1,2}", text):
        for key in (name.strip(), text.title().replace("Us/", "US/")):
            try:
                return Zone(key, ZoneInfo(key))
            except (KeyError, ValueError, OSError):
                continue
    return None


def zone_mentioned(text: str) -> Zone | None:
    """The zone that a heading or title gives for a whole file. Daylight time there means the prevailing clock."""
    names = [re.sub(r"^(.)dt$", r"\1pt", name).replace("daylight", "prevailing") for name in _MENTION.findall(text)]
    zones = list(filter(None, map(zone_named, names)))
    return next((zone for zone in zones if isinstance(zone.rules, ZoneInfo)), zones[0] if zones else None)


def zone_of_titles(titles: Iterable[str]) -> Zone | None:
    """A title must speak of time: 'Report for Eastern' names a place, and 'Printed at 10:00 CST' only that moment."""
    for title in titles:
        text = re.sub(r"[0-9]:[0-9]{2}(?: ?[ap]m)? ?\(?[a-z]{2,3}\b", " ", title.lower())
        timely = re.search(r"time|zone|hours?\b|\b(?:utc|gmt|[cmp][sdp]t)\b|\(e[sdp]t\)", text)
        if timely and (zone := zone_mentioned(text if re.search("time|zone", text) else f"{text}.")):
            return zone
    return None


def without_zone(text: str) -> str:
    return _MENTION.sub(" ", text)


@lru_cache(maxsize=1 << 15)
def steady_offset(rules: tzinfo, day: int) -> int | None:
    """The zone's offset in seconds on a day counted from 1970, or None if the clock changes on that day."""
    first, last = (rules.utcoffset(EPOCH + timedelta(days=day + n)) for n in (0, 1))
    return int(first.total_seconds()) if first is not None and first == last else None


def moments(rules: tzinfo, wall: int) -> tuple[int, ...]:
    """What a wall-clock time can mean, in seconds from 1970: none in spring's skipped hour, two in autumn's."""
    if (offset := steady_offset(rules, wall // DAY)) is not None:
        return (wall - offset,)
    naive = EPOCH + timedelta(seconds=wall)
    first, second = (int(naive.replace(tzinfo=rules, fold=fold).timestamp()) for fold in (0, 1))
    return (first,) if first == second else (first, second) if first < second else ()
