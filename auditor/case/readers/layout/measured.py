"""What a column of energy is measured in."""

import re

from auditor.case.readers import asking
from auditor.case.readers.layout.candidates import first_values
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.units import UNITS, Unit, is_scaled, unit_in, units_in
from auditor.core.needs import RecordKind

_TWO_UNITS = RecordKind(
    "unit-of-the-records",
    "Word of the unit of the {subject} records for {months}.",
    "The records are headed {heading}, and their rows say {rows}.",
    "{cure}",
    ("inputs.files.unit",),
    "customer",
)
_IN_THOUSANDS = re.compile(r"(?<![0-9,])(?:1,?)?000'?s\b|\bthousands\b", re.IGNORECASE)


def unit_of(grid: Grid, column: Column, *cells: str, reactive: bool = False, hourly: bool = True) -> Unit:
    """By the user's setting, the row's own `cells`, the heading or a title, in that order; never by a guess."""
    log = grid.log
    heading = column.heading
    stated = UNITS[log.settings.unit.lower()] if log.settings.unit else None
    in_row = next(filter(None, map(unit_in, cells)), None)
    own = in_row or heading.unit
    if in_row and heading.unit and not stated and in_row != heading.unit and in_row.reactive == heading.unit.reactive:
        _contradicted(grid, heading.unit, in_row, hourly)
    if stated and own and stated.reactive != own.reactive:
        stated = None
    # A title such as 'Contract demand 25 MW' gives a figure's unit, and not the table's.
    titles = " ".join(re.sub(r"[0-9] ?[km]wh?\b", " ", title.lower()) for title in grid.titles)
    noted = " ".join(note for note in grid.notes if re.search(r"(?i)\bin [km]w|\bunits?\b", note))
    titled = [unit for unit in units_in(titles) or units_in(noted) if unit.reactive == reactive]
    unit = stated or own or (titled[0] if len(titled) == 1 else None)
    if unit is None and heading.role in log.settings.columns:
        unit = UNITS["kvarh" if reactive else "kwh"]
        log.remark(f"{quoted(heading.name)} names no unit, and is read in {unit.name}", asking.UNIT)
    scaled = not stated and (is_scaled(heading.name) or bool(_IN_THOUSANDS.search(titles)))
    if unit and scaled and not unit.shift and _IN_THOUSANDS.search(f"{heading.name} {titles}"):
        unit = UNITS[f"m{unit.name[1:].lower()}"]
        scaled = False
    if unit is None or scaled:
        cure = asking.UNIT.showing(*first_values(column.cells)).advising("Put it in the heading, as in 'Load (kWh)'.")
        log.refuse(f"does not say the unit of {quoted(heading.name)}", cure, "header")
    if reactive and not unit.reactive:
        unit = UNITS[unit.name.lower().replace("w", "var")]
    log.units[unit.name] = None
    return unit


def is_mv90(grid: Grid) -> bool:
    """MV-90 heads its channels KWH and KVARH whatever they hold, and gives the unit of them all under UN."""
    return any(squashed(column.heading.name) == "un" for column in grid.having("unit"))


def _contradicted(grid: Grid, in_heading: Unit, in_row: Unit, hourly: bool) -> None:
    """Either may be right, unless the file is MV-90's or both give the same figures."""
    log = grid.log
    question = asking.options("In which unit are its figures?", "unit", (in_row.name, in_heading.name))
    said = f"Its heading says {in_heading.name} and its rows say {in_row.name}, which is followed"
    alike = in_row.shift == in_heading.shift and hourly
    if alike or is_mv90(grid):
        log.remark(said, question)
        return
    log.assume(said, question=question)
    log.doubt(
        _TWO_UNITS.need(subject=log.table, heading=in_heading.name, rows=in_row.name, cure=log.ask(question).cure)
    )


def prefer_energy(grid: Grid, role: str) -> None:
    """A file that gives both kWh and kW is read by its kWh."""
    found = grid.having(role)
    if any(column.heading.unit and not column.heading.unit.power for column in found):
        for column in found:
            if column.heading.unit is None or column.heading.unit.power:
                column.heading = column.heading._replace(role=None)
