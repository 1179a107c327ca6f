"""Writes drafted terms as the text of a short contract.toml."""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from auditor.case.terms.contract import Contract, Peaking, Point, Transmission
from auditor.core.text import printable
from auditor.core.tomlfile import Table

_HEAD = """\
## The customer's terms. Lines that start with "##" are remarks; remove the "# " from a line to use it.
## The manual's docs/case-files.md lists every key. An audit names any other that would settle a charge.
"""
_UNCONFIRMED = """\
## Nobody has confirmed these terms. They are at most what the bills suggest, so they prove no bill right or wrong.
## Check each against the signed contract, correct this file, and then delete its line here.\
"""
_TABLES: dict[str, type[Table]] = {"peaking": Peaking, "transmission": Transmission}
# What a term looks like, for one that no bill shows.
_EXAMPLES: dict[str, object] = {
    "load_in_balancing_area": False,
    "generation_in_balancing_area": False,
    "contract_demand_kw": 25000,
    "contract_support": False,
    "service": "network",
    "reserved_kw": 5000,
    "id": "NORTH",
    "transformation": True,
    "delivery_kv": 69,
    "service_start": date(2025, 6, 1),
}
_MEANINGS = {
    "peaking": "have a contract for hydro peaking power",
    "transmission": "have an agreement to move non-Federal power",
    "excess_energy": "may buy excess energy",
}
_SHOWN = {
    "peaking": ("contract_demand_kw", "contract_support"),
    "transmission": ("service", "reserved_kw"),
    "excess_energy": (),
}


def draft_text(terms: Contract) -> str:
    """Just the keys that the bills need, all unconfirmed. A term that they do not show is left as a comment.

    With no service at all, as for a case with no bills yet, each service is shown as a comment.
    """
    stated = terms.stated()
    blank = not stated.keys() & _SHOWN.keys()
    area = ["load_in_balancing_area", *["generation_in_balancing_area"] * (blank or "transmission" in stated)]
    lines = [_HEAD, "format = 1", f"customer = {_value(terms.customer)}"]
    ratchets = "transmission" in stated or any("transformation" in point for point in stated.get("points", ()))
    lines += [_line(Contract, key, stated) for key in (*area, *["service_start"] * ratchets)]
    lines += ["", _UNCONFIRMED, "unconfirmed = [", *_marks(stated, area), "]"]
    for name in _SHOWN:
        if blank or name in stated:
            lines += ["", f"[{name}]" if name in stated else f"# [{name}]"]
            lines += [_line(_TABLES[name], key, stated.get(name, {})) for key in _keys(name, stated)]
    for point in stated.get("points") or [{}] * blank:
        lines += ["", "[[points]]" if point else "# [[points]]"]
        voltage = ["delivery_kv"] * (blank or "transformation" in point)
        keys = ["id", "transformation", *voltage, *["radial"] * ("radial" in point)]
        lines += [_line(Point, key, point) for key in keys]
    return "".join(f"{line}\n" for line in lines)


def _keys(name: str, stated: Mapping[str, Any]) -> tuple[str, ...]:
    firm = stated.get(name, {}).get("service") == "firm"
    return tuple(key for key in _SHOWN[name] if key != "reserved_kw" or firm)


def _marks(stated: Mapping[str, Any], area: list[str]) -> Iterator[str]:
    """That the bills show no such service is as unconfirmed as that they show one."""
    for name in _SHOWN:
        yield _remarked(f'  "{name}",', f"[{name}] stands below only if you {_MEANINGS[name]}")
        yield from (f'  "{name}.{key}",' for key in _keys(name, stated) if name in stated)
    yield from (f'  "{key}",' for key in area)
    yield _remarked('  "points",', "[[points]] stands below once for each point of delivery")


def _line(model: type[Table], key: str, stated: Mapping[str, Any]) -> str:
    line = f"{key} = {_value(stated[key])}" if key in stated else f"# {key} = {_value(_EXAMPLES[key])}"
    return _remarked(line, _question(model, key))


def _question(model: type[Table], key: str) -> str:
    return model.model_fields[key].description or ""


def _remarked(line: str, remark: str) -> str:
    return f"{line:<29} ## {remark}"


def _value(value: object) -> str:
    if isinstance(value, str | bool):
        return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)
    return str(value)
