"""Tables of meter reads."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auditor.case.questions import Choice, Question
from auditor.case.readers.hourly.meters.channels import twins
from auditor.case.readers.hourly.meters.columns import blank_placeholders, tell_names_apart, value_columns
from auditor.case.readers.hourly.meters.multipliers import multiplier_of
from auditor.case.readers.hourly.meters.reads import Reads
from auditor.case.readers.hourly.meters.registers import holds_register, rises
from auditor.case.readers.hourly.runs import known
from auditor.case.readers.hourly.screening import RecordScreen
from auditor.case.readers.layout.grid import Column, Grid, is_total, pick
from auditor.case.readers.layout.measured import is_mv90, unit_of
from auditor.case.readers.layout.numbers import decimal_mark, is_blank, millionths
from auditor.case.readers.layout.wide import lengthen
from auditor.case.readers.log import Unreadable, quoted
from auditor.case.readers.spellings.headings import CLOCK_ROLES, direction_of, squashed
from auditor.case.readers.spellings.statuses import is_net, is_other_measure, is_received
from auditor.case.readers.spellings.units import Unit, unit_in
from auditor.case.readers.spellings.zones import HOUR
from auditor.case.readers.time.intervals import Clock, Intervals
from auditor.case.readers.time.stamps import Stamps, read_stamps
from auditor.core.text import listed

_RECEIVED = "energy received from the customer"

Groups = Mapping[tuple[str, ...], Sequence[int]]


def read_meters(grid: Grid, reads: Reads) -> None:
    if grid.stacked and _only_received(grid):
        grid.set_aside(range(len(grid.rows)), _RECEIVED)
        return
    rows = 0
    for table in twins(grid):
        _read_table(table, reads)
        rows = max(rows, len(table.rows) if isinstance(table.rows, range) else len(set(table.rows)))
    grid.log.rows = rows


def _only_received(grid: Grid) -> bool:
    """One of several tables may say in a heading, or in its nearest title, that it is of the energy received."""
    names = " ".join(column.heading.name for column in grid.columns if column.heading.role != "channel")
    if grid.having("kvarh", "lagging", "leading", "channel") or "var" in " ".join(grid.titles[-1:]).lower():
        return False
    if grid.having("kwh"):
        own = [each.heading.name for each in grid.having("kwh", *CLOCK_ROLES)]
        return any(is_received(text) and "deliver" not in text.lower() for text in (*own, *grid.titles[-1:]))
    return is_received(names)


def _read_table(grid: Grid, reads: Reads) -> None:
    screen = RecordScreen(grid)
    lengthen(grid, "kwh")
    values = value_columns(grid, reads)
    figures = [column for _, column in values]
    for column in figures if screen.missing else ():
        column.cells = [
            "" if row in screen.missing else cell for row, cell in zip(grid.rows, column.cells, strict=True)
        ]
    if not grid.is_plain:
        blank_placeholders(grid, figures)
        tell_names_apart(grid, reads.points)
    stamps = read_stamps(grid)
    if not values:
        raise Unreadable
    keys = [grid.column(role) for role in ("point", "meter", "unit", "channel", "multiplier")]
    groups = grid.groups(*keys)
    _refuse_mixed_rows(grid, stamps, groups)
    screen.account_for_columns([*stamps.columns, *figures, *keys], ("point", "kvarh", "kwh"))
    if grid.rows:
        table = _Table(grid, reads, stamps, values, groups)
        for key, positions in groups.items():
            table.read(_Key(*key), positions)
    screen.settle(day_first=stamps.day_first)


class _Key(NamedTuple):
    """The cells that some rows have in common."""

    point: str
    meter: str
    unit: str
    channel: str
    multiplier: str


class _Table:
    def __init__(
        self, grid: Grid, reads: Reads, stamps: Stamps, values: list[tuple[str, Column]], groups: Groups
    ) -> None:
        self.grid = grid
        self.reads = reads
        self.values = values
        figures = [column for _, column in values]
        self.mark = decimal_mark(grid, (column.cells for column in figures))
        self.lone_meter = len({key[1] for key in groups}) == 1
        self.registers = {
            (_Key(*key), id(column))
            for key, positions in groups.items()
            for column in figures
            if not ((unit := unit_in(key[2]) or column.heading.unit) and unit.power)
            and holds_register(grid, column, stamps.walls, positions, self.mark, f"{key[2]} {key[3]}")
        }
        # A register is read at a moment, and that moment ends the interval before it.
        stamps.side = stamps.side or ("ending" if self.registers else None)
        self.clock = Clock(grid, stamps, figures)

    def read(self, key: _Key, positions: Sequence[int]) -> None:
        grid = self.grid
        row = grid.rows[positions[0]]
        if is_total(key.point or key.meter) and not self.reads.points.mentioned(key.point or key.meter):
            grid.set_aside(positions, "blank, a total or text")
            return
        multiplier = multiplier_of(grid, key.multiplier, self.mark)
        naming = grid.column("point" if key.point.strip() else "meter")
        heading = naming.heading.name if naming else ""
        label = key.channel.strip() or next(filter(_names_a_flow, self._texts()), "")
        for intervals in self.clock.intervals(positions):
            rows = pick(grid.rows, intervals.positions)
            by_name: dict[str, dict[str, tuple[Sequence[int | None], bool]]] = {}
            for name, column in self.values:
                if role := _role(grid, column, key.unit, key.channel, positions):
                    by_name.setdefault(name, {})[role] = self._reads(key, column, role, intervals, rows)
            for name, channels in by_name.items():
                owner = self.reads.owner(
                    grid.log, row, name or key.point, key.meter, grid.titles, lone=self.lone_meter, heading=heading
                )
                for role, (parsed, power) in _netted(channels).items() if owner else ():
                    run = known(grid.log, intervals.starts, intervals.seconds, parsed, rows, power)
                    self.reads.add(owner, role, run, multiplier, label, key.meter.strip())

    def _texts(self) -> list[str]:
        names = [column.heading.name for column in self.grid.having("kwh", *CLOCK_ROLES)]
        return [*self.grid.titles[-1:], *names] if self.grid.stacked else []

    def _reads(
        self, key: _Key, column: Column, role: str, intervals: Intervals, rows: Sequence[int]
    ) -> tuple[Sequence[int | None], bool]:
        """The values, and whether they are of power."""
        grid = self.grid
        own = (key.unit, key.channel) if role != "kwh" or not column.heading.unit else (key.unit,)
        cells = own if column.heading.role == "kwh" else ()
        measure = unit_of(grid, column, *cells, reactive=role != "kwh", hourly=intervals.seconds == HOUR)
        if role != "kwh" and (given := unit_in(key.unit)) and is_mv90(grid) and not grid.log.settings.unit:
            measure = measure._replace(shift=given.shift, power=given.power)
        texts = pick(column.cells, intervals.positions)
        parsed = millionths(grid.log, column.heading.name, texts, rows, measure.shift, self.mark)
        if (key, id(column)) in self.registers and not measure.power:
            parsed = rises(intervals.starts, intervals.seconds, parsed, ending=self.clock.side == "ending")
        return parsed, measure.power


def _names_a_flow(text: str) -> bool:
    return is_net(text) or "deliver" in text.lower().replace("delivery", "")


def _refuse_mixed_rows(grid: Grid, stamps: Stamps, groups: Groups) -> None:
    """Where each time comes again under each value of an unknown column, there are several meters or channels."""
    unknown = [column for column in grid.having(None) if column.heading.name and not column.heading.unit]
    ignored = set(map(squashed, grid.log.settings.ignore))
    for positions in list(groups.values())[:1] if unknown else ():
        walls = pick(stamps.walls, positions)
        times = len(set(walls))
        for column in unknown if times * 3 < len(walls) * 2 and times > 1 else ():
            name = column.heading.name
            cells = pick(column.cells, positions)
            codes = sorted(set(cells))
            apart = len(set(zip(walls, cells, strict=True))) * 10 > len(walls) * 9
            if apart and len(codes) * times <= len(walls) * 2 and squashed(name) not in ignored:
                choices = [
                    Choice(f"only {code.strip()} is the load", {"only": {name: [code.strip()]}}) for code in codes[:6]
                ]
                choices.append(
                    Choice("they are meters, each of which is then given its point", {"columns": {"meter": name}})
                )
                question = Question(f"What does {quoted(name)} tell apart?", tuple(choices))
                grid.log.refuse(
                    f"gives each time once for each {quoted(name)}: {listed(map(quoted, codes), 6)}", question
                )


def _role(grid: Grid, column: Column, unit: str, channel: str, positions: Sequence[int]) -> str | None:
    """What a column holds in some rows. With one column of values, each row's unit and channel say."""
    if column.heading.role != "kwh":
        return column.heading.role
    measure = unit_in(unit) or (None if column.heading.unit else unit_in(channel) or _titled(grid))
    if measure and measure.reactive:
        return direction_of(f"{unit} {channel}" if unit or channel else " ".join(grid.titles)) or "kvarh"
    if is_received(f"{unit} {channel}"):
        grid.set_aside(positions, _RECEIVED)
        return None
    if not is_blank(unit) and measure is None and not grid.log.settings.unit:
        if is_other_measure(unit):
            grid.set_aside(positions, f"in {unit.strip()}, which is not energy")
        else:
            grid.log.problem(
                "an unknown unit",
                grid.rows[positions[0]],
                f"{quoted(unit)} is not a unit of energy",
                "Use kWh, MWh, kW or MW.",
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
