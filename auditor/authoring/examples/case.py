"""A small case stated in one TOML file, with hourly tables as ranges, and the case folder that it stands for."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from auditor.case.terms.fields import Flag, Name, Number
from auditor.core.clock import FIRST_YEAR, LAST_YEAR, Hour, Month, first_hour, hour_label, hour_of, local_time, month_of
from auditor.core.tomlfile import Table


def _period(given: Any) -> range:
    if not isinstance(given, date):
        return Month.parse(str(given)).hours
    if not FIRST_YEAR <= given.year <= LAST_YEAR:
        raise ValueError(f"{given} is outside the years {FIRST_YEAR} to {LAST_YEAR}. Correct the year")
    if isinstance(given, datetime):
        return range(hour_of(given), hour_of(given) + 1)
    return range(first_hour(given), first_hour(given + timedelta(days=1)))


Period = Annotated[range, PlainValidator(_period)]


class Span(Table):
    """Every hour from one month, day or hour through another. A later span overrides an earlier one."""

    start: Period = Field(alias="from")
    to: Period | None = None
    hours: list[Annotated[int, Field(ge=0, le=23)]] | None = None
    missing: Flag = False

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.to and self.to.stop <= self.start.start:
            raise ValueError("to is before from. Correct the dates")
        return self

    def each_hour(self) -> Iterable[Hour]:
        every = range(self.start.start, (self.to or self.start).stop)
        return every if self.hours is None else (hour for hour in every if local_time(hour).hour in self.hours)


class MeterSpan(Span):
    point: Name | None = None
    kwh: Number | None = None
    kvarh: Number | None = None


class SchedulingSpan(Span):
    product: Name
    point: Name | None = None
    kwh: Number | None = None
    submitted_at: datetime | None = None


class PriceSpan(Span):
    market: Name
    lmp: Number | None = None


class SmallCase(Table):
    """`contract` and `events` are those files' tables. `invoices` and `reservations` are CSV text.

    While it is `complete`, its reservations, and its schedules in each month that has any, are all that there were.
    """

    contract: dict[str, Any] = Field(default_factory=dict)
    events: dict[str, Any] = Field(default_factory=dict)
    invoices: str | None = None
    reservations: str | None = None
    meters: list[MeterSpan] = Field(default_factory=list)
    scheduling: list[SchedulingSpan] = Field(default_factory=list)
    prices: list[PriceSpan] = Field(default_factory=list)
    complete: Flag = True


def write_case(case: SmallCase, folder: Path) -> Path:
    """Writes plain files, so that an example takes the same way in as any case."""
    files = {
        "contract.toml": toml_text({"format": 1, "customer": "Invented customer", **case.contract}),
        "events.toml": toml_text(case.events),
        "invoices.csv": _trimmed(case.invoices),
        "reservations.csv": _trimmed(case.reservations),
        "meters.csv": _table(case.meters, ("point",), ("kwh", "kvarh")),
        "scheduling.csv": _table(case.scheduling, ("product", "point"), ("kwh", "submitted_at")),
        "prices.csv": _table(case.prices, ("market",), ("lmp",)),
        "inputs.toml": _covers(case) if case.complete else "",
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        if text:
            (folder / name).write_text(text, encoding="utf-8")
    return folder


def _covers(case: SmallCase) -> str:
    hours: set[Hour] = set()
    for span in case.scheduling:
        (hours.difference_update if span.missing else hours.update)(span.each_hour())
    files: list[dict[str, object]] = []
    if months := sorted(set(map(month_of, hours))):
        files.append({"match": "scheduling.csv", "covers": [[month.first_day, month.last_day] for month in months]})
    if case.reservations:
        files.append({"match": "reservations.csv", "covers": [date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)]})
    return toml_text({"format": 1, "files": files}) if files else ""


def _trimmed(text: str | None) -> str:
    return "".join(f"{line.strip()}\n" for line in (text or "").splitlines() if line.strip())


def _table(spans: Sequence[Span], keys: tuple[str, ...], values: tuple[str, ...]) -> str:
    """A span that leaves a value out keeps what an earlier span gave for it."""
    keys, values = (
        tuple(c for c in names if any(getattr(s, c) is not None for s in spans)) for names in (keys, values)
    )
    rows: dict[tuple[str, ...], dict[Hour, tuple[str, ...]]] = {}
    blank = ("",) * len(values)
    for span in spans:
        by_hour = rows.setdefault(tuple(_cell(getattr(span, key)) for key in keys), {})
        given = tuple(_cell(getattr(span, name)) for name in values)
        for hour in span.each_hour():
            before = by_hour.pop(hour, blank)
            if not span.missing:
                by_hour[hour] = given if before is blank else tuple(a or b for a, b in zip(given, before, strict=True))
    if not any(rows.values()):
        return ""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow((*keys, "hour_beginning", *values))
    for key, by_hour in rows.items():
        writer.writerows((*key, hour_label(hour), *by_hour[hour]) for hour in sorted(by_hour))
    return text.getvalue()


def _cell(value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return value.isoformat() if isinstance(value, datetime) else f"{value:f}"


def toml_text(table: Mapping[str, Any]) -> str:
    return "".join(f"{_toml(str(key))} = {_toml(value)}\n" for key, value in table.items() if value is not None)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(toml_text(value).split("\n")[:-1]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    return value.isoformat() if isinstance(value, date | time) else str(value)
