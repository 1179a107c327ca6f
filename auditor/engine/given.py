"""What a rule is given as it fires. Each term and interpretation that it reads goes into the trace."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from auditor.case.model import Case
from auditor.case.terms.contract import Contract
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.interpretations import INTERPRETATIONS
from auditor.core.needs import Need
from auditor.core.workings import Quantity, percent
from auditor.engine.declare import Rule
from auditor.engine.doubts import carried_over, successor_need, term_doubt
from auditor.engine.fact import Doubt, Fact, Origin
from auditor.engine.matching.patterns import EngineError
from auditor.measures.hourly import Hourly
from auditor.rulebook.book import Citation, RuleBook
from auditor.rulebook.schedule import Family, Schedule, Value

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Setting:
    """One month of one case. `imposed` schedules price it whatever their dates.

    `consulted` gathers every interpretation that a rule asks for, even one by which the rule then derives nothing.
    """

    case: Case
    book: RuleBook
    hourly: Hourly
    month: Month
    contract: Contract
    schedules: Mapping[Family, Schedule]
    imposed: Mapping[Family, Schedule]
    interpretations: Mapping[str, str]
    consulted: set[str] = field(default_factory=set)


class Given:
    """One serves all of a month's rules in turn, so a rule must not keep it."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.case = setting.case
        self.events = setting.case.events
        self.book = setting.book
        self.hourly = setting.hourly
        self.meters = setting.hourly.meters
        self.schedules = setting.hourly.schedules
        self.billed = setting.hourly.billed
        self.memo = setting.hourly.memo
        self.month = setting.month
        self.contract = setting.contract
        self._day = setting.month.first_day

    def begin(self, rule: Rule, schedule: Schedule | None) -> None:
        self._rule = rule
        self._schedule = schedule
        self._cited: tuple[tuple[Schedule, str], ...] = ()
        self.consulted: tuple[str, ...] = ()
        self.doubts: tuple[Doubt, ...] = ()
        self.presumes: tuple[Need, ...] = ()
        self._sections = schedule.rules[rule.name] if schedule else ()

    @property
    def schedule(self) -> Schedule:
        if self._schedule is None:
            raise EngineError(f"{self._rule.name} is common to all schedules, so it has none")
        return self._schedule

    def has(self, name: str) -> bool:
        """Whether the schedule states an optional term."""
        return name in self.schedule.terms

    def term(self, name: str, label: str = "", *, cite: bool = True) -> Quantity:
        """A term as a named quantity, for a formula."""
        value = self._value(name, Decimal, cite)
        unit = self.schedule.terms[name].unit
        label = label or name.replace("_", " ")
        if unit == "%":
            return percent(label, value, name)
        quantity = Quantity(label, value, "" if unit == "count" else unit, term=name)
        if unit.startswith("$/") and self.is_past_printed_end():
            successor = Figure.unknown(successor_need(self.schedule))
            return quantity.with_figure(quantity.figure.presuming(successor))
        return quantity

    def is_past_printed_end(self) -> bool:
        """Whether the schedule's period has run out, and the book knows nothing of what followed."""
        schedule = self.schedule
        if schedule.end is None or self._day <= schedule.end or schedule.family in self.setting.imposed:
            return False
        return not any(doubt.start <= self._day <= (doubt.end or self._day) for doubt in schedule.doubts)

    def number(self, name: str, *, cite: bool = True) -> Decimal:
        return self._value(name, Decimal, cite)

    def whole(self, name: str, *, cite: bool = True) -> int:
        return int(self._value(name, Decimal, cite))

    def flag(self, name: str) -> bool:
        """An optional flag that the schedule leaves out is false."""
        return self.has(name) and self._value(name, bool, cite=True)

    def time(self, name: str) -> time:
        return self._value(name, time, cite=True)

    def words(self, name: str) -> tuple[str, ...]:
        return self._value(name, tuple, cite=True)

    def months(self, name: str) -> tuple[int, ...]:
        return self._value(name, tuple, cite=True)

    def schedule_in(self, month: Month, family: Family | None = None) -> Schedule | None:
        """The schedule that prices another month, or another family; None where the book lacks it."""
        family = family or self.schedule.family
        found = self.setting.imposed.get(family) or self.book.in_force(family, month)
        return found if isinstance(found, Schedule) else None

    def borrow(self, family: Family, name: str) -> Decimal | None:
        """A number from this month's schedule of some family, or None where the book lacks it."""
        schedule = self.setting.schedules.get(family)
        if schedule is None or name not in schedule.terms:
            return None
        self._cite(schedule, schedule.terms[name].section)
        value = self.term_in(schedule, name, self.month)
        return value if isinstance(value, Decimal) else None

    def term_in(self, schedule: Schedule, name: str, month: Month) -> Value | None:
        """A term of any schedule, as it stood in a month; None where the schedule lacks it. Nothing is cited."""
        term = schedule.terms.get(name)
        if term is None:
            return None
        if term.unconfirmed:
            self.doubts += (term_doubt(schedule, name),)
        elif term.carried_from and term.unit.startswith("$/"):
            self.presumes += (carried_over(schedule, name),)
        return term.steps[0].value if len(term.steps) == 1 else term.on(month.first_day)

    def interpretation(self, name: str) -> str:
        if name not in self.consulted:
            self.consulted += (name,)
        self.setting.consulted.add(name)
        return self.setting.interpretations.get(name) or INTERPRETATIONS[name].default

    def cite_nothing(self) -> None:
        """For a rule that found its provision to have no bearing, so that findings do not cite it."""
        self._sections = ()

    def origin(self, matched: tuple[Fact, ...]) -> Origin:
        """Of a fact derived now. It cites the sections of the terms read so far, then those listed for the rule."""
        cited = self._cited or self._sections
        citations = _citations(self.book, self._day, self._cited, self._schedule, self._sections) if cited else ()
        return Origin(self._rule.name, self._schedule, matched, citations, self.consulted)

    def _cite(self, schedule: Schedule, section: str) -> None:
        if (schedule, section) not in self._cited:
            self._cited += ((schedule, section),)

    def _value(self, name: str, kind: type[Kind], cite: bool) -> Kind:
        if name not in self._rule.terms and name not in self._rule.optional_terms:
            raise EngineError(f"{self._rule.name} reads the term {name} without declaring it")
        schedule = self.schedule
        value = self.term_in(schedule, name, self.month)
        if not isinstance(value, kind):
            raise EngineError(f"{self._rule.name} reads the term {name} as a {kind.__name__}")
        if cite:
            self._cite(schedule, schedule.terms[name].section)
        return value


@lru_cache(maxsize=1 << 14)
def _citations(
    book: RuleBook, day: date, read: tuple[tuple[Schedule, str], ...], own: Schedule | None, sections: tuple[str, ...]
) -> tuple[Citation, ...]:
    cited = dict.fromkeys([*read, *((own, section) for section in sections if own)])
    return tuple([book.cite(schedule, section, day) for schedule, section in cited])
