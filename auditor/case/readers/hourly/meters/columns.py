"""Which columns of a meter file hold its reads, and which name its points and meters."""

import re
from collections.abc import Sequence

from auditor.case.readers.hourly.meters.reads import Reads
from auditor.case.readers.layout.candidates import kind_of_cells
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.measured import prefer_energy
from auditor.case.readers.layout.names import Points
from auditor.case.readers.layout.packed import distinct
from auditor.case.readers.spellings.headings import Heading, squashed
from auditor.case.readers.spellings.statuses import is_net, is_received, is_register
from auditor.case.readers.spellings.units import without_unit

_CHANNELS = ("kwh", "kvarh", "lagging", "leading")
_PLACEHOLDER = re.compile(r"-9{1,3},?999(?:\.[09]*)?|-999(?:\.[09]*)?")


def value_columns(grid: Grid, reads: Reads) -> list[tuple[str, Column]]:
    """Each column of reads, with the point that its heading names where the points stand side by side."""
    by_point: dict[str, list[Column]] = {}
    for column in grid.having(None, *_CHANNELS) if not grid.having("point", "meter") else ():
        heading = column.heading
        bare = without_unit(heading.name)
        names = reads.points.mentioned(bare)
        if len(names) == 1 and (heading.role or squashed(bare) == squashed(names[0])):
            column.heading = Heading(heading.name, heading.role or "kwh", heading.unit)
            by_point.setdefault(names[0], []).append(column)
    if not grid.having("kwh"):
        for column in grid.having(None):
            name = column.heading.name
            if (
                is_register(name)
                and not is_received(name)
                and not (column.heading.unit and column.heading.unit.reactive)
                and kind_of_cells(column.cells) == "number"
            ):
                column.heading = column.heading._replace(role="kwh")
    found: list[tuple[str, Column]] = []
    for name, columns in by_point.items() or [("", grid.columns)]:
        part = Grid(grid.log, grid.titles, columns, grid.rows)
        for role in _CHANNELS:
            prefer_energy(part, role)
        _prefer_delivered(part)
        paired = part.having("lagging") and (part.having("leading") or not part.having("kvarh"))
        roles = ("kwh", "lagging", "leading") if paired else ("kwh", "kvarh", "leading")
        found += [(name, each) for role in roles if (each := part.column(role))]
    if not found:
        grid.missing("kwh")
    return found


def _prefer_delivered(grid: Grid) -> None:
    """Beside the energy of each interval, a file may give the net, or the register as it stood."""
    found = grid.having("kwh")
    lesser = [c for c in found if is_net(c.heading.name) or re.search("(?i)reading|index", c.heading.name)]
    for column in lesser if len(lesser) < len(found) else ():
        column.heading = column.heading._replace(role="unused")


def blank_placeholders(grid: Grid, values: Sequence[Column]) -> None:
    """A recorder writes -9999 for a read that it lacks. Among other negative reads it could be a true one."""
    for column in values:
        negative = {cell for cell in distinct(column.cells) if cell[:1] == "-" and re.search("[1-9]", cell)}
        if negative and all(map(_PLACEHOLDER.fullmatch, negative)):
            grid.log.assume(f"Its reads of {min(negative)} are taken as missing.")
            column.cells = ["" if cell in negative else cell for cell in column.cells]


def tell_names_apart(grid: Grid, points: Points) -> None:
    """Of two columns such as Meter Number and Meter Name, one gives the point and the other the meter."""
    rivals = grid.having("point", "meter")
    if len(rivals) != 2 or rivals[0].heading.role != rivals[1].heading.role or not grid.rows:
        return
    naming = [each for each in rivals if points.named(each.cells[0]) and not points.meter(each.cells[0])]
    mapped = [each for each in rivals if points.meter(each.cells[0])]
    for column in rivals if len(naming) == 1 or mapped else ():
        role = "point" if column in naming else "meter" if not mapped or column is mapped[0] else None
        column.heading = column.heading._replace(role=role)
