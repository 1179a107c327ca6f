"""What a column of energy is measured in."""

import re

from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.units import UNITS, Unit, is_scaled, unit_in, units_in

_IN_THOUSANDS = re.compile(r"(?<![0-9,])(?:1,?)?000'?s\b|\bthousands\b", re.IGNORECASE)


def unit_of(grid: Grid, column: Column, *cells: str, reactive: bool = False) -> Unit:
    """By the user's setting, the row's own `cells`, the heading or a title, in that order; never by a guess."""
    log, heading = grid.log, column.heading
    stated = UNITS[log.settings.unit.lower()] if log.settings.unit else None
    own = next(filter(None, map(unit_in, cells)), None) or heading.unit
    if stated and own and stated.reactive != own.reactive:
        stated = None
    # A title such as 'Contract demand 25 MW' gives a figure's unit, and not the table's.
    titles = " ".join(re.sub(r"[0-9] ?[km]wh?\b", " ", title.lower()) for title in grid.titles)
    noted = " ".join(note for note in grid.notes if re.search(r"(?i)\bin [km]w|\bunits?\b", note))
    titled = [unit for unit in units_in(titles) or units_in(noted) if unit.reactive == reactive]
    unit = stated or own or (titled[0] if len(titled) == 1 else None)
    if unit is None and heading.role in log.settings.columns:
        unit = UNITS["kvarh" if reactive else "kwh"]
    scaled = not stated and (is_scaled(heading.name) or bool(_IN_THOUSANDS.search(titles)))
    if unit and scaled and not unit.shift and _IN_THOUSANDS.search(f"{heading.name} {titles}"):
        unit, scaled = UNITS[f"m{unit.name[1:].lower()}"], False
    if unit is None or scaled:
        cure = f"Put it in the heading, as in 'Load (kWh)'. {log.setting(*_CHOICES)}"
        log.refuse(f"does not say the unit of {quoted(heading.name)}", cure, "header")
    if reactive and not unit.reactive:
        unit = UNITS[unit.name.lower().replace("w", "var")]
    log.units[unit.name] = None
    return unit


_CHOICES = ('unit = "kWh"', '"MWh"', '"kW"', '"MW"')


def prefer_energy(grid: Grid, role: str) -> None:
    """A file that gives both kWh and kW is read by its kWh."""
    found = grid.having(role)
    if any(column.heading.unit and not column.heading.unit.power for column in found):
        for column in found:
            if column.heading.unit is None or column.heading.unit.power:
                column.heading = column.heading._replace(role=None)
