"""Drafts the terms that a case's bills and records suggest. They stay unconfirmed, and so prove nothing."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import combinations
from math import ceil
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.case.readers.invoices.named_points import BY_POINT
from auditor.case.readers.layout.names import Points
from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.case.readers.spellings.wording import (
    CORRECTING,
    charges_in,
    is_bare_capacity,
    words_of,
)
from auditor.case.records import TRANSMITTED, Meter, Reservation, Scheduling
from auditor.case.terms.contract import UNCONFIRMABLE, Contract, ContractHistory
from auditor.core.text import printable

ONLY_POINT = "Point of delivery"

_PEAKING = {"peaking_energy", "supplemental_energy", "purchased_power_adder", "service_reduction", "energy_overrun"}
_SERVICES = {"network_transmission": "network", "firm_transmission": "firm", "interconnection": "interconnection"}
_TRANSMISSION = {*_SERVICES, "nonfirm_transmission"}
_SHORT_TERM = frozenset(("hourly", "daily", "weekly", "short", "reservation"))
_EVERY_POINT = ("all", "all points", "system", "various")


class Evidence(NamedTuple):
    """A case's tables, read with no list of points. A meter file that names no point stands under one of `files`."""

    lines: Sequence[InvoiceLine]
    meters: Mapping[str, Meter]
    scheduling: Scheduling
    reservations: Sequence[Reservation]
    files: Collection[str]
    mapped_points: Collection[str] = ()


def unknown_contract(customer: str) -> ContractHistory:
    """The terms of a case that has no contract.toml."""
    customer = printable(customer).strip()[:200] or "Unnamed customer"
    terms = Contract.model_validate({"customer": customer, "unconfirmed": list(UNCONFIRMABLE)})
    return ContractHistory(terms, [], on_file=False)


def wants_drafting(contract: ContractHistory) -> bool:
    terms = contract.original
    services = ("peaking", "transmission", "excess_energy")
    return any(key == "points" or (key in services and getattr(terms, key) is None) for key in terms.unconfirmed)


def drafted(contract: ContractHistory, evidence: Evidence, groups: Sequence[str] = ()) -> ContractHistory:
    """Adds what the evidence suggests wherever the contract is silent and unconfirmed. `groups` are no points."""
    original = contract.original
    taken = [*contract.point_ids, *(load.id for terms in contract.versions for load in terms.integrated_loads)]
    services = _services(evidence).items()
    suggested: dict[str, Any] = {
        k: v for k, v in services if k in original.unconfirmed and getattr(original, k) is None
    }
    held = {key: key in suggested or bool(getattr(original, key)) for key in ("peaking", "transmission")}
    area = _balancing_area(evidence.lines, **held)
    suggested |= {key: value for key, value in area.items() if original.is_stand_in(key)}
    points = _points(evidence, [*taken, *groups]) if "points" in original.unconfirmed else []

    def completed(terms: Contract) -> Contract:
        stated = terms.stated()
        data = {**suggested, **stated, "points": [*stated.get("points", ()), *points]}
        if "transmission" in data and "generation_in_balancing_area" not in data:
            data["unconfirmed"] = list(dict.fromkeys([*terms.unconfirmed, "generation_in_balancing_area"]))
        return Contract.model_validate(data)

    amended = [(day, completed(terms)) for day, terms in contract.amended]
    return ContractHistory(completed(original), amended, on_file=contract.on_file)


def _services(evidence: Evidence) -> dict[str, dict[str, Any]]:
    lines = evidence.lines
    charges = {line.charge for line in lines}
    # A line that stands for several charges shows a service if they all belong to it.
    joint = [set(held) for line in lines if not line.charge and (held := charges_in(line.wording))]
    scheduling = evidence.scheduling
    products = {product for product, _ in (*scheduling.energy, *scheduling.monthly_kwh)}
    transmission = bool(
        charges & _TRANSMISSION
        or any(held & _TRANSMISSION for held in joint)
        or evidence.reservations
        or products.intersection(TRANSMITTED)
    )
    ancillary = not charges.isdisjoint(("scheduling", "reactive"))
    capacity = [line for line in lines if line.charge == "capacity"]
    # Each transmission service also has a capacity charge, so those words alone do not show peaking power.
    named = any(line.wording == "capacity" or not is_bare_capacity(line.wording) for line in capacity)
    peaking = bool(
        charges & _PEAKING
        or any("peaking_energy" in held for held in joint)
        or products & {"peaking", "supplemental"}
        or named
        or (capacity and not transmission and not ancillary)
    )
    services: dict[str, dict[str, Any]] = {}
    if peaking:
        adder = "purchased_power_adder" in charges
        services["peaking"] = _stated(contract_demand_kw=_usual_kw(capacity), contract_support=False if adder else None)
    if transmission or (ancillary and not peaking):
        services["transmission"] = _agreement(lines)
    if "excess_energy" in charges or "excess" in products:
        services["excess_energy"] = {}
    return services


def _agreement(lines: Sequence[InvoiceLine]) -> dict[str, Any]:
    standing = [line for line in lines if line.charge in _SERVICES and words_of(line.wording).isdisjoint(_SHORT_TERM)]
    for charge, service in _SERVICES.items():
        if own := [line for line in standing if line.charge == charge]:
            return _stated(service=service, reserved_kw=_usual_kw(own) if service == "firm" else None)
    return {"service": "reservations"}


def _balancing_area(lines: Sequence[InvoiceLine], *, peaking: bool, transmission: bool) -> dict[str, bool]:
    """Peaking power carries regulation and reserves wherever the load lies, so only kW beyond its own show anything."""
    kw: Counter[tuple[object, str | None]] = Counter()
    for line in lines:
        if line.quantity and line.amount > 0:
            kw[line.month, line.charge] += ceil(line.quantity)

    def on_other_service(*charges: str) -> bool:
        billed = [line for line in lines if line.charge in charges]
        beyond = (not line.quantity or kw[line.month, line.charge] > kw[line.month, "capacity"] for line in billed)
        return transmission and any(beyond if peaking else billed)

    charges = {line.charge for line in lines}
    load = bool(charges & {"regulation_adder", "energy_imbalance"}) or on_other_service("regulation")
    generation = on_other_service("spinning_reserve", "supplemental_reserve")
    return _stated(load_in_balancing_area=load or None, generation_in_balancing_area=generation or None)


def _stated(**terms: object) -> dict[str, Any]:
    return {key: value for key, value in terms.items() if value is not None}


def _usual_kw(lines: Iterable[InvoiceLine]) -> Decimal | None:
    """The kW that most months bill, and of several the latest. A month's lines may be parts of one demand."""
    by_month: dict[object, set[tuple[str | None, Decimal]]] = {}
    for line in sorted(lines, key=lambda line: line.month, reverse=True):
        if line.quantity and line.quantity >= 1 and line.amount > 0 and words_of(line.wording).isdisjoint(CORRECTING):
            by_month.setdefault(line.month, set()).add((line.point, line.quantity))
    counts = Counter(sum((kw for _, kw in parts), Decimal(0)) for parts in by_month.values())
    return next((round(kw, 3) if kw % 1 else Decimal(int(kw)) for kw, _ in counts.most_common(1) if kw < 10**9), None)


def _points(evidence: Evidence, taken: Sequence[str]) -> list[dict[str, Any]]:
    """The points that the tables name, other than those `taken`. 'North Sub' on a bill is the meter file's NORTH."""
    # On a line of another charge, the column of points may name a reservation or a sale.
    billed = [x for x in evidence.lines if x.charge in BY_POINT or (x.point and x.point in x.wording)]
    names = [
        *evidence.mapped_points,
        *(name for name in evidence.meters if name not in evidence.files),
        *(point for _, point in evidence.scheduling.energy if point),
    ]
    ids = list(taken)
    for name in names:
        if not Points(ids, {}).named(name):
            ids.append(name)
    on_bills = sorted({line.point for line in billed if line.point and line.point.lower() not in _EVERY_POINT})
    ids += _points_of_files(evidence, Points([*ids, *on_bills], {}))
    recorded = Points(list(ids), {})
    for name in on_bills:
        if not Points(ids, {}).named(name) and not recorded.only_one_in([name]):
            ids.append(name)
    if not ids and (billed or evidence.meters):
        ids = [ONLY_POINT]
    points = Points(ids, {})

    def shows(charge: str, point: str) -> bool | None:
        names = {line.point or "" for line in billed if line.charge == charge}
        at = {points.named(name) or points.named(points.only_one_in([name]) or "") for name in names}
        return True if point in at or (names and len(ids) == 1) else None

    return [
        _stated(id=name[:300], transformation=shows("transformation", name), radial=shows("power_factor", name))
        for name in ids[len(taken) :]
    ]


def _points_of_files(evidence: Evidence, known: Points) -> list[str]:
    """The points that only the names of meter files give.

    Files that name no point are taken for one point's, unless they hold the same hours or a bill has their name.
    """
    files = {name: meter for name, meter in evidence.meters.items() if name in evidence.files}
    files = {name: meter for name, meter in files.items() if not known.only_one_in([name])}
    stems = sorted(set(filter(None, map(_undated_stem, files))))
    pairs = combinations((set(meter.kwh.hours) for meter in files.values()), 2)
    # Two downloads for one point often share a day.
    if any(len(one & other) * 2 > min(len(one), len(other)) for one, other in pairs):
        return stems
    return [stem for stem in stems if any(map(Points([stem], {}).mentioned, known.ids or ()))]


def _undated_stem(file: str) -> str:
    stem = re.sub(r"[0-9]{4,}(?:[-_][0-9]{2}){0,2}", " ", PurePosixPath(file).stem)
    return " ".join(word for word in re.findall(r"[^\W_]+", stem) if word.lower() not in MONTH_NAMES)
