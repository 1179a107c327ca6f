"""The result of `compare`. Reports format it and compute nothing."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeVar

from auditor.audit.result import Finding, added
from auditor.authoring.diff import Diff, percent
from auditor.case.inputs import InputFile
from auditor.compare.bridge import Effect, Span
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.errors import Problem
from auditor.core.money import EXACT
from auditor.core.needs import Need
from auditor.rulebook.schedule import Schedule, Step

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Priced:
    """One charge of one month, both ways. None is undetermined. `moves` add up to new less old."""

    month: Month
    charge: str
    old: Decimal | None
    new: Decimal | None
    moves: Mapping[Span, Decimal]
    needs: tuple[Need, ...]

    @property
    def determined(self) -> bool:
        return self.old is not None and self.new is not None


@dataclass(frozen=True)
class Tally:
    """Sums over the charges that both sides can determine; None where there are others and no such charge."""

    rows: tuple[Priced, ...]

    @cached_property
    def left_out(self) -> list[Priced]:
        return [row for row in self.rows if not row.determined]

    def _sum(self, amount: Callable[[Priced], Decimal | None]) -> Decimal | None:
        if self.rows and len(self.left_out) == len(self.rows):
            return None
        return added(amount(row) for row in self.rows if row.determined)

    @property
    def old(self) -> Decimal | None:
        return self._sum(lambda row: row.old)

    @property
    def new(self) -> Decimal | None:
        return self._sum(lambda row: row.new)

    @property
    def difference(self) -> Decimal | None:
        old = self.old
        new = self.new
        return None if old is None or new is None else EXACT.subtract(new, old)

    @property
    def percent(self) -> Decimal | None:
        return percent(self.old, self.new)

    def of(self, effect: Effect) -> Decimal | None:
        return self._sum(lambda row: added(amount for span, amount in row.moves.items() if span.effect == effect))

    def _by(self, key: Callable[[Priced], Key], order: Callable[[Priced], object]) -> dict[Key, "Tally"]:
        groups: dict[Key, list[Priced]] = defaultdict(list)
        for row in sorted(self.rows, key=lambda row: (order(row),)):
            groups[key(row)].append(row)
        return {name: Tally(tuple(rows)) for name, rows in groups.items()}

    @property
    def by_charge(self) -> dict[str, "Tally"]:
        return self._by(lambda row: row.charge, lambda row: charge_order(row.charge))

    @property
    def by_month(self) -> dict[Month, "Tally"]:
        return self._by(lambda row: row.month, lambda row: row.month)

    @property
    def by_provision(self) -> list[tuple[Span, dict[str, Decimal]]]:
        """What each change moves, by charge, the largest first."""
        moved: dict[Span, dict[str, Decimal]] = defaultdict(dict)
        for charge, tally in self.by_charge.items():
            for row in tally.rows:
                for span, amount in row.moves.items():
                    moved[span][charge] = added((moved[span].get(charge), amount))
        return sorted(moved.items(), key=lambda entry: (-abs(added(entry[1].values())), entry[0].name))


@dataclass(frozen=True)
class Shift:
    """A finding that only one side gives. One `about_invoice` tells how the real bills differ from that side."""

    way: Literal["appears", "vanishes"]
    finding: Finding
    about_invoice: bool


@dataclass(frozen=True)
class StepUsed:
    """The step of a stepped term that priced some months. It is `outside` where they precede the term's first step."""

    schedule: Schedule
    term: str
    step: Step
    months: tuple[Month, ...]
    outside: bool


@dataclass(frozen=True)
class CaseComparison:
    """`priced_under` names the schedules that served the customer, on either side."""

    name: str
    customer: str
    note: str
    months: tuple[Month, ...]
    tally: Tally
    shifts: tuple[Shift, ...]
    priced_under: tuple[Schedule, ...]
    inputs: tuple[InputFile, ...]


@dataclass(frozen=True)
class Comparison:
    """`unusable` holds the faults of the cases in a folder that could not be read; they are in no total."""

    diffs: tuple[Diff, ...]
    cases: tuple[CaseComparison, ...]
    unusable: Mapping[str, tuple[Problem, ...]]
    of_folder: bool

    @cached_property
    def tally(self) -> Tally:
        return Tally(tuple(row for case in self.cases for row in case.tally.rows))

    @property
    def old(self) -> list[Schedule]:
        return [each.old for each in self.diffs]

    @property
    def new(self) -> list[Schedule]:
        return [each.new for each in self.diffs]

    @property
    def months(self) -> list[Month]:
        return sorted({month for case in self.cases for month in case.months})

    @property
    def others(self) -> list[Schedule]:
        """Schedules of other services, which price both sides alike."""
        used = dict.fromkeys(schedule for case in self.cases for schedule in case.priced_under)
        return [schedule for schedule in used if schedule not in (*self.old, *self.new)]

    @property
    def steps_used(self) -> list[StepUsed]:
        """A month takes the step that is dated for it, and a month before them all takes the first."""
        served = {schedule for case in self.cases for schedule in case.priced_under}
        months: dict[tuple[Schedule, str, Step, bool], list[Month]] = defaultdict(list)
        for schedule in filter(served.__contains__, dict.fromkeys((*self.old, *self.new))):
            for name, term in schedule.terms.items():
                for month in self.months if len(term.steps) > 1 and not term.unconfirmed else ():
                    step = term.step_on(month.first_day)
                    months[schedule, name, step, bool(step.start and month.first_day < step.start)].append(month)
        return [
            StepUsed(schedule, name, step, tuple(each), outside)
            for (schedule, name, step, outside), each in months.items()
        ]

    @property
    def idle(self) -> list[Diff]:
        """Pairs under which no customer is served."""
        used = {schedule for case in self.cases for schedule in case.priced_under}
        return [each for each in self.diffs if each.old not in used and each.new not in used]
