"""Reads contract.toml and events.toml, applies amendments, and checks that their parts agree."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from auditor.case.terms.contract import Contract, ContractHistory
from auditor.case.terms.events import Events
from auditor.case.terms.fields import Day
from auditor.core.errors import InputError, Problem, suggest
from auditor.core.interpretations import INTERPRETATIONS
from auditor.core.tomlfile import Table, newer_format, read_toml, validate

CONTRACT = "contract.toml"
EVENTS = "events.toml"
FORMAT = 1

_SERVICES = ("peaking", "transmission", "excess_energy")
_AMENDABLE = (
    *_SERVICES,
    *("market", "load_in_balancing_area", "generation_in_balancing_area", "losses_in_metering", "points"),
)
# A month has one set of terms; only demand has a reading for a change part-way through.
_MID_MONTH = {"contract_demand_kw", "billing_demand_kw"}


class _Amendment(Table):
    model_config = ConfigDict(extra="allow")
    start: Day = Field(alias="from")


class _Amendments(Table):
    amendments: list[_Amendment]


def read_contract(path: Path) -> ContractHistory:
    return contract_from(read_versioned(path, CONTRACT))


def contract_from(tables: Mapping[str, Any]) -> ContractHistory:
    """The contract that the tables of a TOML file give. Raises InputError."""
    data = dict(tables)
    listed = {"amendments": data.pop("amendments", [])}
    problems: list[Problem] = []
    amendments: list[_Amendment] = []
    try:
        amendments = validate(_Amendments, listed, CONTRACT).amendments
    except InputError as error:
        problems += error.problems
    try:
        original = validate(Contract, data, CONTRACT)
    except InputError as error:
        raise InputError([*error.problems, *problems]) from None
    amended: list[tuple[date, Contract]] = []
    for number, amendment in sorted(enumerate(amendments, 1), key=lambda entry: entry[1].start):
        where = f"key amendments[{number}]"
        changes = amendment.model_extra or {}
        if faults := list(_amendment_problems(where, amendment.start, changes)):
            problems += faults
            continue
        try:
            changed = _overlay(data, changes)
            amended.append((amendment.start, validate(Contract, changed, CONTRACT)))
            data = changed
        except InputError as error:
            problems += [Problem(p.file, f"{where}, {p.where}", p.message, p.cure) for p in error.problems]
    history = ContractHistory(original, amended)
    problems += dict.fromkeys(problem for terms in history.versions for problem in _contract_problems(terms))
    if problems:
        raise InputError(problems)
    return history


def read_events(path: Path, contract: ContractHistory | None) -> Events:
    return events_from(read_versioned(path, EVENTS), contract)


def events_from(tables: Mapping[str, Any], contract: ContractHistory | None) -> Events:
    """The points that the events name go unchecked where the contract's are unknown or unconfirmed."""
    events = validate(Events, tables, EVENTS)
    if problems := list(_event_problems(events, contract)):
        raise InputError(problems)
    return events


def read_versioned(path: Path, name: str) -> dict[str, Any]:
    data = read_toml(path, name)
    if problem := newer_format(data, name, FORMAT):
        raise InputError([problem])
    return data


def _amendment_problems(where: str, start: date, changes: Mapping[str, Any]) -> Iterator[Problem]:
    for key in changes:
        if key not in _AMENDABLE:
            yield Problem(CONTRACT, f"{where}.{key}", "is not a term that can be amended", suggest(key, _AMENDABLE))
    peaking = changes.get("peaking")
    only_demand = set(changes) == {"peaking"} and isinstance(peaking, dict) and set(peaking) <= _MID_MONTH
    if start.day != 1 and not only_demand:
        cure = "Use the first day of the first month billed on the new terms."
        yield Problem(CONTRACT, f"{where}.from", "only contract and billing demand can change within a month", cure)


def _overlay(terms: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge key by key and points by id; `peaking = false` ends that contract."""
    merged = dict(terms)
    for key, value in changes.items():
        if key in _SERVICES and value is False:
            merged.pop(key, None)
        elif key in _SERVICES and isinstance(value, dict):
            merged[key] = {**terms.get(key, {}), **value}
        elif key == "points" and isinstance(value, list) and all(isinstance(point, dict) for point in value):
            points = {point["id"]: point for point in terms.get(key, [])}
            for point in value:
                points[str(point.get("id"))] = {**points.get(str(point.get("id")), {}), **point}
            merged[key] = list(points.values())
        else:
            merged[key] = value
    return merged


def _repeats(file: str, key: str, what: str, values: Iterable[Hashable]) -> Iterator[Problem]:
    for value, count in Counter(values).items():
        if count > 1:
            yield Problem(file, f"key {key}", f"has {count} entries for {what} {value}", "Keep one.")


def _unknown_points(file: str, key: str, named: Iterable[str | None], known: list[str]) -> Iterator[Problem]:
    for point in named:
        if point is not None and point not in known:
            cure = suggest(point, known) or f"Add it under [[points]] in {CONTRACT}."
            yield Problem(file, f"key {key}", f"names '{point}', which is not a point of the contract", cure)


def _contract_problems(terms: Contract) -> Iterator[Problem]:
    points = [point.id for point in terms.points]
    loads = [*points, *(load.id for load in terms.integrated_loads)]
    members = [point for load in terms.integrated_loads for point in load.points]
    yield from _repeats(CONTRACT, "points", "id", (load.upper() for load in loads))
    yield from _repeats(CONTRACT, "integrated_loads", "point", members)
    yield from _unknown_points(CONTRACT, "integrated_loads", members, points)
    openings = terms.opening_balances
    yield from _unknown_points(CONTRACT, "opening_balances", (opening.point for opening in openings), loads)
    yield from _repeats(CONTRACT, "opening_balances", "month", (f"{o.month} {o.point or ''}".strip() for o in openings))
    if len(loads) - len(members) > 1 and any(opening.point is None for opening in openings):
        yield Problem(CONTRACT, "key opening_balances", "names no point, and the contract has several", "Add point.")
    for name, option in terms.readings.items():
        if name not in INTERPRETATIONS:
            yield Problem(CONTRACT, f"key readings.{name}", "is not a known reading", suggest(name, INTERPRETATIONS))
        elif option not in INTERPRETATIONS[name].options:
            cure = suggest(option, INTERPRETATIONS[name].options)
            yield Problem(CONTRACT, f"key readings.{name}", f"'{option}' is not one of its options", cure)


def _event_problems(events: Events, contract: ContractHistory | None) -> Iterator[Problem]:
    yield from _repeats(
        EVENTS, "overrun_determinations", "month", (e.month for e in set(events.overrun_determinations))
    )
    yield from _repeats(EVENTS, "adder_notices", "day", (e.start for e in set(events.adder_notices)))
    yield from _repeats(EVENTS, "regulation_adder", "year", (e.year for e in set(events.regulation_adder)))
    yield from _repeats(EVENTS, "generation_estimates", "day", (e.day for e in set(events.generation_estimates)))
    yield from _repeats(EVENTS, "submission_time_notices", "day", (e.start for e in events.submission_time_notices))
    yield from _repeats(EVENTS, "reductions", "the same reduction at", (e.start for e in events.reductions))
    yield from _repeats(EVENTS, "excess_energy_sales", "sale", (e.id for e in events.excess_energy_sales if e.id))
    waivers = set(events.power_factor_waivers)
    yield from _repeats(
        EVENTS, "power_factor_waivers", "month", (f"{e.month} {e.point or ''}".strip() for e in waivers)
    )
    if contract is not None and not contract.original.is_unconfirmed("points"):
        points = contract.point_ids
        groups = events.power_factor_groups
        yield from _unknown_points(EVENTS, "power_factor_groups", (p for group in groups for p in group.points), points)
        if len(points) > 1 and any(waiver.amount is not None and waiver.point is None for waiver in waivers):
            message = "gives an amount and no point, and the contract has several"
            yield Problem(EVENTS, "key power_factor_waivers", message, "Give each point its own amount.")
        waived = (waiver.point for waiver in events.power_factor_waivers)
        yield from _unknown_points(EVENTS, "power_factor_waivers", waived, [*points, *(group.id for group in groups)])
