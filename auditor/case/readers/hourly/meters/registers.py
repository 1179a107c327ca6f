"""A meter's register only ever rises, and the energy of an interval is its rise."""

from collections.abc import Sequence
from itertools import pairwise

from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Column, Grid, pick
from auditor.case.readers.layout.numbers import is_blank, parse_number
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.statuses import is_register
from auditor.core.needs import RecordKind

QUESTION = asking.options(
    "Is each read the energy of its own interval, or a register's running total?",
    "reads",
    {"register": "a running total", "interval": "the energy of its interval"},
)
_MAY_BE_A_REGISTER = RecordKind(
    "kind-of-reads",
    "Word of whether the meter reads for {months} are a register's running total.",
    "The reads under {subject} only ever rise, as those of a register do.",
    "{cure}",
    ("inputs.files.reads",),
    "customer",
)
# No load rises for so many reads on end. Fewer prove a register only if their steps are tiny beside them.
_LONG_RISE = 48
_SHORT_RISE = 6
_GLANCE = 30
_SURELY_TINY = 1000
_PERHAPS_TINY = 100
_STEADY_RAMP = 50


def holds_register(
    grid: Grid, column: Column, walls: Sequence[int], positions: Sequence[int], mark: str, label: str
) -> bool:
    """`label` is what the rows themselves say of their channel."""
    log = grid.log
    if log.settings.reads:
        return log.settings.reads == "register"
    named = is_register(f"{column.heading.name} {label}")
    if not named and (len(positions) < _SHORT_RISE or _rises_and_falls(column, positions, mark)):
        return False
    ordered = sorted(zip(pick(walls, positions), pick(column.cells, positions), strict=True), key=lambda read: read[0])
    values = _numbers([cell for _, cell in ordered], mark)
    steps = [later - earlier for earlier, later in pairwise(values)]
    rises = [step for step in steps if step > 0]
    # Autumn's repeated hour puts reads out of order, and a register may roll over.
    falls = sum(step < 0 for step in steps)
    usual = sorted(rises)[len(rises) // 2] if rises else 0
    if not named and _counts_from_zero(values, rises, usual):
        _doubt(grid, column)
        return False
    rolls_over = falls == 1 and values[0] > _SURELY_TINY * usual > 0
    if not rolls_over and falls > (len(steps) // 4 if named else (len(steps) >= _LONG_RISE) * (5 + len(steps) // 500)):
        return False
    # Test data may climb by the same small step, as no register does.
    ramp = rises.count(usual) * 2 > len(rises) and usual < _STEADY_RAMP
    if not named and (len(rises) * 2 <= len(steps) or ramp):
        return False
    long_rise = len(steps) >= _LONG_RISE // (1 if falls else 2) and (not falls or values[0] > _PERHAPS_TINY * usual)
    name = quoted(column.heading.name)
    if named or long_rise or values[0] > _SURELY_TINY * usual:
        said = f"The reads under {name} are a register's running total, so each interval's energy is their rise"
        (log.remark if named else log.assume)(said, question=QUESTION)
        return True
    if values[0] > _PERHAPS_TINY * usual:
        _doubt(grid, column)
    return False


def _doubt(grid: Grid, column: Column) -> None:
    name = quoted(column.heading.name)
    grid.log.remark(f"The reads under {name} only ever rise, as a register's running total does", QUESTION)
    grid.log.doubt(_MAY_BE_A_REGISTER.need(subject=name, cure=grid.log.ask(QUESTION).cure))


def _counts_from_zero(values: Sequence[float], rises: Sequence[float], usual: float) -> bool:
    """A total for the day or the month starts at about one step, and falls only to start again."""
    restarts = [later for earlier, later in pairwise(values) if later < earlier]
    if not restarts and len(values) > _LONG_RISE // 2:
        return False
    is_long = len(rises) >= 2 * _SHORT_RISE * (len(restarts) + 1) and rises.count(usual) * 2 <= len(rises)
    return is_long and all(first <= 3 * usual for first in restarts or values[:1])


def _numbers(cells: Sequence[str], mark: str) -> list[float]:
    """Only their order is wanted, and a faulty one is reported elsewhere."""
    values = []
    for cell in cells:
        try:
            values += [] if is_blank(cell) else [float(parse_number(cell, mark))]
        except ValueError:
            continue
    return values


def _rises_and_falls(column: Column, positions: Sequence[int], mark: str) -> bool:
    """Most loads show in their first reads that they are no register, which spares a look at the rest."""
    values = _numbers(pick(column.cells, positions[:_GLANCE]), mark)
    steps = [later - earlier for earlier, later in pairwise(values)]
    return min(sum(step > 0 for step in steps), sum(step < 0 for step in steps)) > 1


def rises(starts: Sequence[int], seconds: int, reads: Sequence[int | None], *, ending: bool) -> list[int | None]:
    """Each interval's energy. It is unknown where a neighbouring read is missing, or the register has gone back."""
    by_start = dict(zip(starts, reads, strict=True))
    energy: list[int | None] = []
    for start, read in zip(starts, reads, strict=True):
        earlier, later = (by_start.get(start - seconds), read) if ending else (read, by_start.get(start + seconds))
        energy.append(later - earlier if earlier is not None and later is not None and later >= earlier else None)
    return energy
