"""Tables of meter reads."""

import re
from collections.abc import Sequence
from decimal import Decimal

from auditor.case.readers.hourly.reads import Reads
from auditor.case.readers.hourly.runs import known
from auditor.case.readers.layout.grid import Column, Grid, is_total, pick
from auditor.case.readers.layout.measured import prefer_energy, unit_of
from auditor.case.readers.layout.names import Points
from auditor.case.readers.layout.numbers import decimal_mark, is_blank, millionths, parse_number
from auditor.case.readers.layout.packed import distinct
from auditor.case.readers.layout.wide import lengthen
from auditor.case.readers.log import Unreadable, quoted
from auditor.case.readers.spellings.headings import Heading, direction_of, squashed
from auditor.case.readers.spellings.units import Unit, unit_in, without_unit
from auditor.case.readers.time.intervals import Clock
from auditor.case.readers.time.stamps import read_stamps
from auditor.core.text import listed

_CHANNELS = ("kwh", "kvarh", "lagging", "leading")
_RECEIVED = re.compile(r"(?<![a-z])(?:rec|rcvd|received?|export(?:ed)?|reverse|generation)(?![a-z])", re.IGNORECASE)
_MISSING = re.compile(r"missing|invalid|no (?:data|read)|\bbad\b", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"-9{1,3},?999(?:\.[09]*)?|-999(?:\.[09]*)?")
_UNAPPLIED = re.compile(
    r"\b(?:not|never) (?:yet |been )*(?:applied|included|multiplied)|unmultiplied|\braw\b|must be multiplied"
)
_APPLIED = re.compile(r"\b(?:applied|includes?|included|already|multiplied)\b")
_MULTIPLIER = re.compile(
    r"(?:multiplier|meter constant)(?: of| is| \(?(?:not )?applied)?\W{0,5}([0-9][0-9,.]*[0-9]|[0-9])", re.IGNORECASE
)


def read_meters(grid: Grid, reads: Reads) -> None:
    log = grid.log
    lengthen(grid, "kwh")
    values = _value_columns(grid, reads)
    status = _blank_missing(grid, [column for _, column in values])
    if not grid.is_plain:
        _blank_placeholders(grid, [column for _, column in values])
        _tell_names_apart(grid, reads.points)
    stamps = read_stamps(grid)
    if not values:
        raise Unreadable
    named, meter, unit, channel, times = map(grid.column, ("point", "meter", "unit", "channel", "multiplier"))
    figures = [column for _, column in values]
    grid.check_unused(
        ("point", "kvarh"), [*stamps.columns, *figures, *filter(None, (named, meter, unit, channel, times, status))]
    )
    if not grid.rows:
        return
    log.rows = len(grid.rows) if isinstance(grid.rows, range) else len(set(grid.rows))
    mark = decimal_mark(grid, (column.cells for column in figures))
    clock = Clock(grid, stamps, figures)
    groups = grid.groups(named, meter, unit, channel, times)
    lone_meter = len({key[1] for key in groups}) == 1
    for (point, meter_id, unit_cell, channel_cell, factor), positions in groups.items():
        row = grid.rows[positions[0]]
        if is_total(point or meter_id) and not reads.points.mentioned(point or meter_id):
            log.remark("Rows of totals or of text are passed over.")
            continue
        multiplier = _multiplier(grid, factor, mark)
        for intervals in clock.intervals(positions):
            rows = pick(grid.rows, intervals.positions)
            by_name: dict[str, dict[str, tuple[Sequence[int | None], bool]]] = {}
            for name, column in values:
                if not (role := _role(grid, column, unit_cell, channel_cell, row)):
                    continue
                own = (unit_cell, channel_cell) if role != "kwh" or not column.heading.unit else (unit_cell,)
                measure = unit_of(grid, column, *own * (column.heading.role == "kwh"), reactive=role != "kwh")
                cells = pick(column.cells, intervals.positions)
                parsed = millionths(log, column.heading.name, cells, rows, measure.shift, mark)
                by_name.setdefault(name, {})[role] = parsed, measure.power
            for name, channels in by_name.items():
                owner = reads.owner(log, row, name or point, meter_id, grid.titles, lone=lone_meter)
                for role, (parsed, power) in _netted(channels).items() if owner else ():
                    run = known(log, intervals.starts, intervals.seconds, parsed, rows, power)
                    reads.add(owner, role, run, multiplier)


def _value_columns(grid: Grid, reads: Reads) -> list[tuple[str, Column]]:
    """Each column of reads, with the point that its heading names where the points stand side by side."""
    by_point: dict[str, list[Column]] = {}
    for column in grid.having(None, *_CHANNELS) if not grid.having("point", "meter") else ():
        heading = column.heading
        bare = without_unit(heading.name)
        names = reads.points.mentioned(bare)
        if len(names) == 1 and (heading.role or squashed(bare) == squashed(names[0])):
            column.heading = Heading(heading.name, heading.role or "kwh", heading.unit)
            by_point.setdefault(names[0], []).append(column)
    found: list[tuple[str, Column]] = []
    for name, columns in by_point.items() or [("", grid.columns)]:
        part = Grid(grid.log, grid.titles, columns, grid.rows)
        for role in _CHANNELS:
            prefer_energy(part, role)
        paired = part.having("lagging") and (part.having("leading") or not part.having("kvarh"))
        roles = ("kwh", "lagging", "leading") if paired else ("kwh", "kvarh", "leading")
        found += [(name, each) for role in roles if (each := part.column(role))]
    if not found:
        grid.missing("kwh")
    elif not by_point and not grid.having("kwh"):
        grid.check_unused(("kwh",), [column for column in grid.columns if column.heading.role])
    return found


def _blank_missing(grid: Grid, values: Sequence[Column]) -> Column | None:
    """An export puts a zero where it flags a read as missing, and unknown is never zero."""
    status = next(iter(grid.having("status")), None)
    if status and (flags := {cell for cell in distinct(status.cells) if _MISSING.search(cell)}):
        grid.log.remark(f"Reads flagged {listed(sorted(map(quoted, flags)))} are unknown.")
        for column in values:
            column.cells = [
                "" if flag in flags else cell for cell, flag in zip(column.cells, status.cells, strict=True)
            ]
    if status and any("estimat" in cell.lower() for cell in distinct(status.cells)):
        grid.log.assume("Some of its reads are flagged as estimated, and are used as they stand.")
    return status


def _blank_placeholders(grid: Grid, values: Sequence[Column]) -> None:
    """A recorder writes -9999 for a read that it lacks. Among other negative reads it could be a true one."""
    for column in values:
        negative = {cell for cell in distinct(column.cells) if cell[:1] == "-" and re.search("[1-9]", cell)}
        if negative and all(map(_PLACEHOLDER.fullmatch, negative)):
            grid.log.assume(f"Its reads of {min(negative)} are taken as missing.")
            column.cells = ["" if cell in negative else cell for cell in column.cells]


def _tell_names_apart(grid: Grid, points: Points) -> None:
    """Of two columns such as Meter Number and Meter Name, one gives the point and the other the meter."""
    rivals = grid.having("point", "meter")
    if len(rivals) != 2 or rivals[0].heading.role != rivals[1].heading.role or not grid.rows:
        return
    naming = [each for each in rivals if points.named(each.cells[0]) and not points.meter(each.cells[0])]
    mapped = [each for each in rivals if points.meter(each.cells[0])]
    for column in rivals if len(naming) == 1 or mapped else ():
        role = "point" if column in naming else "meter" if not mapped or column is mapped[0] else None
        column.heading = column.heading._replace(role=role)


def _role(grid: Grid, column: Column, unit: str, channel: str, row: int) -> str | None:
    """What a column holds in some rows. With one column of values, each row's unit and channel say."""
    if column.heading.role != "kwh":
        return column.heading.role
    measure = unit_in(unit) or (None if column.heading.unit else unit_in(channel) or _titled(grid))
    if measure and measure.reactive:
        return direction_of(f"{unit} {channel}" if unit or channel else " ".join(grid.titles)) or "kvarh"
    if _RECEIVED.search(f"{unit} {channel}"):
        grid.log.remark("Rows of energy received from the customer are passed over.")
        return None
    if not is_blank(unit) and measure is None and not grid.log.settings.unit:
        if re.fullmatch(r"[km]?vah?|v|volts?|a|amps?|pf|%|hz|therms?|ccf", unit.strip().lower()):
            grid.log.remark(f"Rows in {unit.strip()} are passed over.")
        else:
            grid.log.problem(
                "an unknown unit", row, f"{quoted(unit)} is not a unit of energy", "Use kWh, MWh, kW or MW."
            )
        return None
    return "kwh"


def _titled(grid: Grid) -> Unit | None:
    """A sheet of one unnamed figure may say in its title that it is kVARh."""
    return None if grid.log.settings.unit else unit_in(" ".join(grid.titles))


def _netted(
    channels: dict[str, tuple[Sequence[int | None], bool]],
) -> dict[str, tuple[Sequence[int | None], bool]]:
    """Lagging less leading. A clerk fills in only the one that applies, so a blank beside a value is zero."""
    lagging = channels.get("lagging") or channels.get("kvarh")
    if not lagging or "leading" not in channels or lagging[1] != channels["leading"][1]:
        return channels
    pairs = zip(lagging[0], channels["leading"][0], strict=True)
    # A column that is signed already holds the leading reads.
    net = [
        lag if lag and lag < 0 else (lag or 0) - abs(lead or 0) if lag or lead or (lag, lead) == (0, 0) else None
        for lag, lead in pairs
    ]
    return {**{role: each for role, each in channels.items() if role == "kwh"}, "net": (net, lagging[1])}


def _multiplier(grid: Grid, cell: str, mark: str) -> Decimal:
    """Some exports print a multiplier that they have applied and some one that they have not, so one must say."""
    log = grid.log
    if log.settings.multiplier:
        return log.settings.multiplier
    titled = _MULTIPLIER.search(" ".join((*grid.titles, *grid.notes)))
    printed = (titled[1] if titled else "1") if is_blank(cell) else cell
    try:
        factor = parse_number(printed, mark)
    except ValueError as error:
        log.refuse(f"the multiplier {quoted(printed)} {error}", log.setting("multiplier"))
    if factor != 1 and not (log.settings.columns.get("multiplier") and factor > 0):
        about = (text for text in (*grid.titles, *grid.notes) if re.search("(?i)multipl|constant", text))
        said = " ".join((*about, *(each.heading.name for each in grid.having("multiplier", *_CHANNELS)))).lower()
        if factor > 0 and _UNAPPLIED.search(said):
            return factor
        if _APPLIED.search(said) and not re.search(r"\b(?:not|be|before)\b", said):
            log.remark("It says that its reads include the multiplier; the setting multiplier decides it.")
            return Decimal(1)
        apply = (
            f'columns = {{ multiplier = "{column.heading.name}" }}'
            if (column := grid.column("multiplier"))
            else f"multiplier = {factor}"
        )
        cure = log.setting("multiplier = 1 if they do", f"{apply} if they do not")
        log.refuse(f"gives a multiplier of {printed.strip()}, and does not say whether its reads include it", cure)
    return factor
