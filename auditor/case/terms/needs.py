"""Kinds of record that go into contract.toml or events.toml."""

from auditor.core.needs import RecordKind

_CONTRACT = "contract.toml"
_EVENTS = "events.toml"


def contract_term(key: str, record: str, missing: str, *, also: str = "", aside: str = "") -> RecordKind:
    """`key` is dotted, as "peaking.contract_demand_kw", and `also` is a second key of the same table."""
    table, _, name = key.rpartition(".")
    names = [name, also] if also else [name]
    place = f"for {table}, in {_CONTRACT}" if table else f"in {_CONTRACT}"
    how = f"Enter it as {' and '.join(names)} {place}. {aside}".strip()
    keys = tuple(".".join(filter(None, ("contract", table, each))) for each in names)
    return RecordKind(key, record, missing, how, keys, "customer")


def event(table: str, record: str, missing: str, *, aside: str = "") -> RecordKind:
    """A notice, decision or figure of Southwestern's."""
    how = f"Enter it as [[{table}]] in {_EVENTS}. {aside}".strip()
    return RecordKind(table, record, missing, how, (f"events.{table}",))


def interpretation(name: str, record: str, missing: str) -> RecordKind:
    """A record that would show which interpretation holds."""
    how = f"Then set {name} under [readings] in {_CONTRACT}."
    return RecordKind(name, record, missing, how, (f"contract.readings.{name}",))


POINTS = contract_term("points", "The points of delivery.", "No point of delivery is on file.")
