"""The rule book: every schedule, and which is in force in a month."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from pathlib import Path

from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem, suggest
from auditor.rulebook.schedule import FAMILIES, Family, Gap, Notice, Schedule
from auditor.rulebook.texts.folder import Texts


@dataclass(frozen=True)
class Citation:
    """`provision` is our own statement of the section; `quote` is the official passage, where texts were given.

    `published` says where the official text is published, and `derived` how a schedule with no text was worked out.
    """

    schedule: str
    section: str
    heading: str
    provision: str
    quote: str | None = None
    published: str = ""
    derived: str = ""

    @property
    def place(self) -> str:
        """The section, without its schedule."""
        return f"§{self.section}" if self.section[:1].isdigit() else self.section

    def __str__(self) -> str:
        return f"{self.schedule} §{self.section}" if self.section[:1].isdigit() else f"{self.schedule}, {self.section}"


@lru_cache(maxsize=1 << 10)
def canonical(name: str) -> str:
    """A schedule's name without what bills vary: case, punctuation and the words 'rate schedule'."""
    return re.sub(r"[^A-Z0-9]|^(RATE)?\s*(SCHEDULE|SCHED|SCH)?", "", name.strip().upper())


class RuleBook:
    def __init__(
        self,
        schedules: Iterable[Schedule],
        gaps: Iterable[Gap],
        texts: Path | None = None,
        notices: Iterable[Notice] = (),
    ) -> None:
        self.notices = list(notices)
        self.schedules = sorted(schedules, key=lambda s: (FAMILIES.index(s.family), s.start, s.id))
        self.gaps = list(gaps)
        self.texts = Texts(texts) if texts else None
        self._by_name = {canonical(alias): s for s in self.schedules for alias in s.aliases}
        self._by_name |= {canonical(s.id): s for s in self.schedules}
        self._in_force: dict[tuple[Family, Month], Schedule | Gap | None] = {}
        self._citations: dict[tuple[Schedule, str, date], Citation] = {}

    def find(self, name: str) -> Schedule | None:
        return self._by_name.get(canonical(name))

    def gap_of(self, name: str) -> Gap | None:
        return next((gap for gap in self.gaps if canonical(name) in map(canonical, gap.ids)), None)

    def get(self, name: str) -> Schedule:
        """The schedule that a user named, or an InputError."""
        if schedule := self.find(name):
            return schedule
        cure = suggest(name, (s.id for s in self.schedules))
        if self.gap_of(name):
            cure = (
                "Its text is not in the book. Download it and run 'swpa-audit schedules import FILE --rules DIR',"
                " or write its file with 'swpa-audit schedules new'. Then pass --rules DIR."
            )
        raise InputError([Problem("", "", f"The rule book has no schedule '{name}'", cure)])

    def of_family(self, family: Family) -> list[Schedule]:
        """The family's schedules that were ever in force, oldest first."""
        return [s for s in self.schedules if s.family == family and not s.proposal]

    def in_force(self, family: Family, month: Month) -> Schedule | Gap | None:
        """The latest to have begun. A successor ends its predecessor, whatever end that one prints.

        A gap is returned where the schedule is known by name only, and None before the book begins.
        """
        if (family, month) not in self._in_force:
            day = month.first_day
            begun = [s for s in self.of_family(family) if s.start <= day]
            latest = begun[-1] if begun else None
            gap = next((g for g in self.gaps if g.family == family and g.start <= day <= g.end), None)
            # A schedule written into a gap fills it only as far as its own end.
            fills = gap and latest and latest.start >= gap.start and (latest.end is None or day <= latest.end)
            self._in_force[family, month] = latest if fills else gap or latest
        return self._in_force[family, month]

    def lacking(self, gap: Gap) -> list[str]:
        """The gap's schedules for which the user has given no file."""
        return [name for name in gap.ids if not self.find(name)]

    def notices_for(self, family: Family, month: Month) -> list[Notice]:
        """The Federal Register documents that probably hold a text for this month which the book lacks."""
        day = month.first_day
        return [notice for notice in self.notices if family in notice.families and notice.start <= day <= notice.end]

    def last_day(self, schedule: Schedule) -> date | None:
        """The last day that the schedule prices; None for a proposal, and where nothing is known to follow it."""
        if schedule.proposal:
            return None
        gaps = [gap for gap in self.gaps if gap.family == schedule.family]
        starts = [each.start for each in self.of_family(schedule.family)] + [gap.start for gap in gaps]
        ends = [start - timedelta(days=1) for start in starts if start > schedule.start]
        if schedule.end and any(gap.start <= schedule.start <= schedule.end < gap.end for gap in gaps):
            ends.append(schedule.end)
        return min(ends, default=None)

    def predecessors(self, schedule: Schedule) -> list[Schedule]:
        """The family's earlier schedules, newest first."""
        return [s for s in reversed(self.of_family(schedule.family)) if s.start < schedule.start]

    def cite(self, schedule: Schedule, section: str, day: date) -> Citation:
        if (schedule, section, day) not in self._citations:
            self._citations[schedule, section, day] = Citation(
                schedule=schedule.id,
                section=section,
                heading=schedule.sections[section].heading,
                provision=schedule.provision(section, day),
                quote=self.texts.passage(schedule, section) if self.texts else None,
                published=schedule.published,
                derived=schedule.derived,
            )
        return self._citations[schedule, section, day]
