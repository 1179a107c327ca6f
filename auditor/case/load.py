"""Turns a case folder into a Case."""

import csv
import hashlib
from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from auditor.case.events import Events
from auditor.case.model import Case, InputFile, InvoiceLine, Meter, Reservation, Scheduling
from auditor.case.series import Series
from auditor.case.terms import CONTRACT, EVENTS, read_contract, read_events
from auditor.charges import CHARGES
from auditor.clock import Month, hour_of
from auditor.money import scaled
from auditor.source import Source

TABLES = ("invoices", "meters", "scheduling", "reservations", "prices")


def case_files(folder: Path, common: Path | None = None) -> list[Path]:
    """Every file that load_case would read."""
    names = (CONTRACT, EVENTS, *(f"{table}.csv" for table in TABLES))
    return [folder / name for name in names if (folder / name).is_file()]


def load_case(folder: Path, *, common: Path | None = None) -> Case:
    """The case, or one InputError that lists every problem."""
    contract = read_contract(folder / CONTRACT)
    events = read_events(folder / EVENTS, contract) if (folder / EVENTS).is_file() else Events()
    found: dict[Any, dict[int, tuple[int, int]]] = defaultdict(dict)

    def rows(table: str) -> list[tuple[int, dict[str, Any]]]:
        path = folder / f"{table}.csv"
        return list(enumerate(csv.DictReader(path.read_text().splitlines()), 2)) if path.is_file() else []

    def series(table: str, *key: str | None) -> Series:
        by_hour = found[(table, *key)]
        hours = sorted(by_hour)
        values, numbers = [by_hour[h][0] for h in hours], [by_hour[h][1] for h in hours]
        return Series(hours, values, [f"{table}.csv"], [0] * len(hours), numbers)

    def put(key: tuple[str | None, ...], number: int, row: dict[str, Any], column: str) -> None:
        if row.get(column):
            hour = hour_of(datetime.fromisoformat(row["hour_beginning"]))
            if column == "submitted_at":
                found[key][hour] = int(datetime.fromisoformat(row[column]).timestamp()), number
            else:
                found[key][hour] = scaled(Decimal(row[column])), number

    for number, row in rows("meters"):
        for column in ("kwh", "kvarh"):
            put(("meters", row.get("point") or contract.point_ids[0], column), number, row, column)
    for number, row in rows("prices"):
        put(("prices", row["market"]), number, row, "lmp")
    for number, row in rows("scheduling"):
        put(("scheduling", row["product"], row.get("point") or None), number, row, "kwh")
        if row["product"] == "peaking":
            put(("scheduling", "submitted", row.get("point") or None), number, row, "submitted_at")
    keys = list(found)
    invoices = [
        InvoiceLine(
            Month.parse(row["month"]),
            row["charge"] if row["charge"] in CHARGES else None,
            row["charge"],
            Decimal(row["amount"]),
            Source("invoices.csv", f"row {number}"),
            row.get("invoice") or None,
            row.get("schedule") or None,
            row.get("point") or None,
            Decimal(row["quantity"]) if row.get("quantity") else None,
            Decimal(row["rate"]) if row.get("rate") else None,
            date.fromisoformat(row["paid"]) if row.get("paid") else None,
        )
        for number, row in rows("invoices")
    ]
    reservations = [
        Reservation(
            row["id"],
            row["service"],
            row["increment"],
            hour_of(datetime.fromisoformat(row["start"])),
            int(row["count"]),
            Decimal(row["kw"]),
            Source("reservations.csv", f"row {number}"),
        )
        for number, row in rows("reservations")
    ]
    return Case(
        contract,
        events,
        invoices,
        meters={k[1]: Meter(series(*k[:2], "kwh"), series(*k[:2], "kvarh")) for k in keys if k[0] == "meters"},
        scheduling=Scheduling(
            {k[1:]: series(*k) for k in keys if k[0] == "scheduling" and k[1] != "submitted"},
            {k[2]: series(*k) for k in keys if k[:2] == ("scheduling", "submitted")},
        ),
        reservations=reservations if (folder / "reservations.csv").is_file() else None,
        prices={k[1]: series(*k) for k in keys if k[0] == "prices"},
        inputs=[InputFile(p.name, p.stem, hashlib.sha256(p.read_bytes()).hexdigest()) for p in case_files(folder)],
    )
