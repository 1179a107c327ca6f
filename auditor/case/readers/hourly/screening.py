"""Applies a screen to a table of records: takes out the rows that do not count, and puts months in doubt."""

from collections.abc import Iterable

from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.screen import LEFT_OUT, Screen
from auditor.case.readers.spellings.dates import stamp_or_none
from auditor.case.readers.spellings.headings import CLOCK_ROLES
from auditor.case.readers.spellings.zones import HOUR, PREVAILING, Zone, moments
from auditor.core.clock import month_of


class RecordScreen(Screen):
    """With `strict`, a row whose status is not known is left out. Otherwise it is used. Either way it is in doubt."""

    def __init__(self, grid: Grid, *, strict: bool = False) -> None:
        super().__init__(grid)
        # As they stand now, since the rows that are left out have times too.
        self._rows = grid.rows
        self._times = [column.cells for column in grid.having(*CLOCK_ROLES, "start", "stop") if not column.heading.hour]
        if self.having("estimated"):
            self.log.assume("Some of its reads are flagged as estimated, and are used as they stand.")
        # A missing read keeps its row, whose place tells which end of an interval the times mark.
        self.missing = self.having("missing")
        self.drop(self.having(*LEFT_OUT.keys() - {"missing"}, *["unknown"] * strict))

    def settle(self, zone: Zone = PREVAILING, *, day_first: bool = False) -> list[int]:
        """Logs the doubts, and returns the times of the rows that did not take effect, which the file covers too."""
        for need, rows in self.doubts.items():
            times = self._moments(rows, zone, day_first) if not rows.issuperset(self.grid.rows or [0]) else []
            # A time at midnight may end the month before.
            months = {month_of(time // HOUR - back) for time in times for back in (0, 1)}
            self.log.doubt(need, months or None)
        return self._moments(self.having("void", "unknown"), zone, day_first, first_only=True)

    def _moments(self, rows: Iterable[int], zone: Zone, day_first: bool, *, first_only: bool = False) -> list[int]:
        wanted = set(rows)
        positions = [at for at, row in enumerate(self._rows) if row in wanted] if wanted else []
        found: list[int] = []
        for cells in self._times:
            texts = {cells[at] for at in positions if not cells[at].strip().isdigit() or len(cells[at]) > 7}
            for stamp in filter(None, (stamp_or_none(text, day_first) for text in texts)):
                wall = stamp.wall + (12 * HOUR if stamp.seconds is None else 0)
                found += moments(zone.rules, wall)[:1] if stamp.offset is None else [wall - stamp.offset]
            if found and first_only:
                break
        return found
