"""Units of energy and power, as columns and cells name them."""

import re
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """`shift` is the power of ten that gives kW, kWh, kVAR or kVARh. Power is a mean over its interval."""

    name: str
    shift: int
    power: bool
    reactive: bool


UNITS = {
    name.lower(): Unit(name, shift, not hours, base == "VAR")
    for prefix, shift in (("", -3), ("k", 0), ("M", 3))
    for base in ("W", "VAR")
    for hours in ("", "h")
    for name in [prefix + base + hours]
}

_UNIT = re.compile(r"(?<![a-z])([km]w|[km]?var|w(?=h))(?:[ ._·-]?(h)(?:rs?|ours?)?)?s?(?![a-z])|^(w)$|\((w)\)")
# Run together with another word, as in UsageKWH.
_JOINED = re.compile(r"([km](?:var|w))(h)|([km](?:var|w))$")


_SPELT = (
    (r"kilo[ -]?", "k"),
    (r"mega[ -]?", "m"),
    (r"watts?", "w"),
    (r"(?<![a-z])([km])[ ._-](?=w(?:h|\b)|var)", r"\1"),
    (r"(?<![a-z])r([km])va", r"\1var"),
)
# As in 'kWh (000s)', whose figures are not in kWh.
_SCALED = re.compile(r"(?<![0-9])(?:1,?)?000(?![0-9])|thousand|million")


def _abbreviated(text: str) -> str:
    text = text.lower().strip()
    for pattern, short in _SPELT:
        text = re.sub(pattern, short, text)
    return text


def is_scaled(text: str) -> bool:
    return bool(_SCALED.search(text.lower()))


@lru_cache(maxsize=1 << 10)
def units_in(text: str) -> tuple[Unit, ...]:
    text = _abbreviated(text)
    found = _UNIT.findall(text) or _JOINED.findall(text)
    return tuple(dict.fromkeys(UNITS["".join(parts)] for parts in found))


def unit_in(text: str) -> Unit | None:
    """The unit that a text names, if it names just one."""
    found = units_in(text)
    return found[0] if len(found) == 1 else None


def without_unit(text: str) -> str:
    return _JOINED.sub(" ", _UNIT.sub(" ", _abbreviated(text)))
