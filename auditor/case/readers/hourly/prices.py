"""Day-ahead prices: our own table, SPP's and MISO's downloads, and gridstatus exports."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from itertools import compress

from auditor.case.questions import Choice, Question
from auditor.case.readers import asking
from auditor.case.readers.hourly.price_rows import DAY_AHEAD, DOWNLOAD, EX_ANTE_OR_POST, keep_own_node, refuse_real_time
from auditor.case.readers.hourly.runs import Run, joined, known
from auditor.case.readers.hourly.screening import RecordScreen
from auditor.case.readers.layout.contents import recognise
from auditor.case.readers.layout.grid import Column, Grid, is_total, pick
from auditor.case.readers.layout.numbers import decimal_mark, foreign_currency, millionths, parse_number
from auditor.case.readers.layout.wide import is_wide, lengthen
from auditor.case.readers.log import Unreadable, quoted
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.units import UNITS
from auditor.case.readers.spellings.zones import DAY, HOUR, PREVAILING, steady_offset, zone_named, zone_of_titles
from auditor.case.readers.time.intervals import Clock
from auditor.case.readers.time.stamps import Stamps, read_stamps
from auditor.case.records import MARKETS
from auditor.case.series import Series
from auditor.core.clock import month_of
from auditor.core.errors import suggest
from auditor.core.needs import RecordKind

_EX_POST = RecordKind(
    "ex-post-prices",
    "MISO's day-ahead ex-post prices for {months}.",
    "Only ex-ante prices are on file for {months}, and MISO settles at the ex-post ones.",
    "They are MISO's da_expost_lmp files.",
    ("prices",),
    "public",
)


class Prices:
    """`usual` is the market of the customer's contract, for a file that names none."""

    def __init__(self, usual: str | None) -> None:
        self.usual = usual if usual in MARKETS else None
        self._runs = defaultdict[str, list[Run]](list)
        self._ex_ante = defaultdict[str, list[Run]](list)

    def read(self, grid: Grid) -> None:
        log = grid.log
        recognise(grid)
        refuse_real_time(grid)
        publisher = _publisher(grid)
        filters = keep_own_node(grid)
        screen = RecordScreen(grid)
        wide = is_wide(grid)
        lengthen(grid, "lmp")
        filters = grid.having("node", "pnode", "component") if wide else filters
        values = _value_columns(grid)
        stamps = read_stamps(grid, month_first=publisher is not None)
        if not values:
            raise Unreadable
        market, operator, part = map(grid.column, ("market", "operator", "component"))
        screen.account_for_columns([*stamps.columns, *values, *filters, market, operator], ("market",))
        screen.settle(day_first=stamps.day_first)
        if not grid.rows:
            return
        if publisher == "SPP" and wide and not (log.settings.zone or stamps.zone or zone_of_titles(grid.titles)):
            log.refuse(
                "is SPP's monthly file, which does not say whether its hours are UTC or Central",
                _spp_zone(grid, stamps, values[0]),
            )
        mark = decimal_mark(grid, (column.cells for column in values))
        clock = Clock(grid, stamps, values, zone_named("EST") if publisher == "MISO" else None)
        for (*cells, component), positions in grid.groups(market, operator, part).items():
            row = grid.rows[positions[0]]
            if is_total(cells[0]):
                grid.set_aside(positions, "blank, a total or text")
                continue
            for intervals in clock.intervals(positions):
                if intervals.seconds != HOUR:
                    kind = "real-time prices" if intervals.seconds < HOUR else "averages"
                    log.refuse(f"has a price for each {intervals.seconds // 60} minutes, so it holds {kind}", DOWNLOAD)
                rows = pick(grid.rows, intervals.positions)
                for column in values:
                    if name := self._market(grid, stamps, row, column, cells, publisher):
                        unit = (
                            UNITS[log.settings.prices_per.lower()] if log.settings.prices_per else column.heading.unit
                        )
                        shift = 3 - unit.shift if unit else 0
                        log.units[f"$/{unit.name if unit else 'MWh'}"] = None
                        parsed = millionths(
                            log, column.heading.name, pick(column.cells, intervals.positions), rows, shift, mark
                        )
                        early = _is_ex_ante(
                            [*cells, component, column.heading.name, *reversed(log.name.split("/")), *grid.titles]
                        )
                        (self._ex_ante if early else self._runs)[name].append(
                            known(log, intervals.starts, HOUR, parsed, rows, False)
                        )

    def _market(
        self, grid: Grid, stamps: Stamps, row: int, column: Column, cells: list[str], publisher: str | None
    ) -> str | None:
        log = grid.log
        if own := _market_in([*cells, column.heading.name]):
            return own
        if (
            stranger := next(
                (c for c in cells if c.strip() and not DAY_AHEAD.search(c) and not EX_ANTE_OR_POST.search(c)), None
            )
        ) and not publisher:
            log.problem(
                "an unknown market", row, f"{quoted(stranger)} is not a market", suggest(stranger[:100], MARKETS)
            )
            return None
        if found := log.settings.market or publisher or _market_in([*reversed(log.name.split("/")), *grid.titles]):
            return found
        if grid.having("node") and cells[0].strip():
            # In a gridstatus export only SPP has a PNode or a winter offset of -06:00.
            central = grid.having("pnode") or -6 * HOUR in (stamps.offsets or ())
            found = "SPP" if central else "MISO"
            log.assume(f"It names no market, and has the columns of an export of {found}'s", question=asking.MARKET)
            return found
        if self.usual and not grid.having("market"):
            log.assume(f"It names no market, and is read as the contract's, {self.usual}", question=asking.MARKET)
            return self.usual
        log.problem("no market", row, "does not say which market it is for", asking.MARKET)
        return None

    def by_market(self) -> dict[str, Series]:
        for name, runs in self._ex_ante.items():
            settled = {start for run in self._runs[name] for start in run.starts}
            self._runs[name] += [_where_unsettled(run, settled) for run in runs]
        return {name: joined(f"{name} $/MWh", runs, mean=True) for name, runs in sorted(self._runs.items())}


def _is_ex_ante(texts: Iterable[str]) -> bool:
    """By the first of these texts that says ex-ante or ex-post."""
    return next((found[1].lower() == "ante" for found in map(EX_ANTE_OR_POST.search, texts) if found), False)


def _where_unsettled(run: Run, settled: set[int]) -> Run:
    """Ex-ante prices stand in only for hours that have no ex-post one, and prove no error."""
    log = run.log
    wanted = [start not in settled for start in run.starts]
    starts, values, rows = ([*compress(each, wanted)] for each in (run.starts, run.values, run.rows))
    if not all(wanted):
        log.remark("Its ex-ante prices are passed over where ex-post ones are on file.")
    if starts:
        log.assume("It holds ex-ante prices, which can differ from the ex-post ones that MISO settles at.")
        log.doubt(_EX_POST.need(), {month_of(start // HOUR) for start in starts})
    return run._replace(starts=starts, values=values, rows=rows)


def _spp_zone(grid: Grid, stamps: Stamps, prices: Column) -> Question:
    """Prices peak in the late afternoon or the morning, which helps the user to tell the clock."""
    sums = Counter[int]()
    for hour, cell in zip(stamps.numbers or (), prices.cells, strict=False):
        with suppress(ValueError):
            sums[hour] += int(parse_number(cell))
    dearest = max(sums, key=sums.__getitem__, default=0)
    offset = steady_offset(PREVAILING.rules, stamps.walls[0] // DAY) or -6 * HOUR
    choices = (
        Choice(zone, {"zone": zone}, (f"its prices are then highest in the hour ending {hour % 24 or 24}:00 Central",))
        for zone, hour in (("UTC", dearest + offset // HOUR), ("Central", dearest))
    )
    advice = "One public analysis finds them to be UTC; SPP's daily files, which state UTC, leave no doubt."
    return Question("Are its hours in UTC or in Central time?", tuple(choices), advice=advice)


def _market_in(texts: Iterable[str]) -> str | None:
    for text in texts:
        if len(named := [m for m in MARKETS if re.search(rf"(?<![a-z]){m}(?![a-z])", text, re.IGNORECASE)]) == 1:
            return named[0]
    return None


def _publisher(grid: Grid) -> str | None:
    names = {squashed(column.heading.name) for column in grid.columns}
    publisher = None
    if any(name.startswith(("settlementlocation", "gmtintervalend")) for name in names):
        publisher = "SPP"
    elif is_wide(grid) and {"node", "value"} <= names:
        publisher = "MISO"
    if publisher:
        grid.log.layout = f"{publisher} download, {grid.log.layout}"
    return publisher


def _value_columns(grid: Grid) -> list[Column]:
    """The column of prices, or one for each market."""
    for column in grid.columns:
        if currency := foreign_currency(column.heading.name):
            grid.log.refuse(f"has prices in {currency}, and only US dollars can be audited", DOWNLOAD, "header")
    if len(both := [column for column in grid.having("lmp") if EX_ANTE_OR_POST.search(column.heading.name)]) > 1:
        return both
    beside = [column for column in grid.having("lmp") if _market_in([column.heading.name])]
    if beside and len(beside) == len({_market_in([column.heading.name]) for column in beside}):
        return beside
    if found := grid.column("lmp", "value"):
        return [found]
    grid.missing("lmp")
    return []
