"""Where a value stands in a TOML file, in a way that outlasts changes to the rest of the file.

An address is a run of keys. An entry of a list is named by its id, or else by its content, and never by its position.
"""

import hashlib
from typing import Any
from urllib.parse import quote, unquote

from pydantic import BaseModel

from auditor.web.forms.controls import Control, Table, controls_of, tables_of

Address = tuple[str, ...]
# The same place by position, as it is now.
Location = tuple[str | int, ...]

NEW_ENTRY = "new"
_BY_ID = "id="


def written(address: Address) -> str:
    return "/".join(quote(part, safe="=", errors="replace") for part in address)


def parsed(text: str) -> Address:
    return tuple(map(unquote, text.split("/"))) if text else ()


def by_id(entry_id: str) -> str:
    return f"{_BY_ID}{entry_id}"


def entry_name(entry: dict[str, Any]) -> str:
    if isinstance(entry.get("id"), str):
        return by_id(entry["id"])
    return hashlib.sha256(repr(sorted(entry.items())).encode(errors="replace")).hexdigest()[:12]


def blank_entry(name: str) -> dict[str, Any]:
    return {"id": name.removeprefix(_BY_ID)} if name.startswith(_BY_ID) else {}


def entries(value: Any) -> list[dict[str, Any]]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def located(data: Any, address: Address) -> Location | None:
    """None if the file has nothing there."""
    location: list[str | int] = []
    for part in address:
        step: str | int | None = part if isinstance(data, dict) and part in data else None
        if isinstance(data, list):
            names = [entry_name(entry).casefold() if isinstance(entry, dict) else "" for entry in data]
            step = names.index(part.casefold()) if part.casefold() in names else None
        if step is None:
            return None
        location.append(step)
        data = data[step]
    return tuple(location)


def value_at(data: Any, address: Address) -> Any:
    location = located(data, address)
    for step in location or ():
        data = data[step]
    return None if location is None else data


def tables_along(model: type[BaseModel], address: Address) -> list[tuple[Address, Table]]:
    """The tables that an address passes through or ends at, each with its own address. A list's includes the entry."""
    passed: list[tuple[Address, Table]] = []
    depth = 0
    while depth < len(address) and (table := tables_of(model).get(address[depth])):
        depth += 2 if table.is_list else 1
        passed.append((address[:depth], table))
        model = table.model
    return passed


def model_at(model: type[BaseModel], address: Address) -> type[BaseModel]:
    """Of the table at the address. Raises LookupError if it names no table."""
    passed = tables_along(model, address)
    if not address:
        return model
    if not passed or passed[-1][0] != address:
        raise LookupError(address)
    return passed[-1][1].model


def control_at(model: type[BaseModel], address: Address) -> Control:
    """A table that may be left out has a control too, which says whether it is there. Raises LookupError."""
    holder = model_at(model, address[:-1])
    table = tables_of(holder).get(address[-1])
    return table.presence if table and table.is_optional else controls_of(holder)[address[-1]]
