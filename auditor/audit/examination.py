"""Derives the months of one case, and keeps each derivation for as long as it can serve another audit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import NamedTuple

from auditor.audit.catalogue import catalogue
from auditor.case.model import Case
from auditor.core.clock import Month
from auditor.core.interpretations import INTERPRETATIONS
from auditor.engine.chain import Derivation, derive
from auditor.engine.choice import choose_schedules
from auditor.engine.expectations import ServiceMonth
from auditor.engine.fact import Fact
from auditor.engine.given import Setting
from auditor.engine.hindsight import Hindsight, Ledger, Unsettled
from auditor.engine.replay import derive_again
from auditor.measures.hourly import Hourly
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import Family, Schedule

Options = Mapping[str, str]

# Each round places lines by one rule, and can lay bare what another then places.
_MOST_ROUNDS = 12


class Derived(NamedTuple):
    """One month's facts. `consulted` holds each interpretation that a rule asked for, with the option that it got."""

    month: Month
    premises: Sequence[Fact]
    facts: Derivation
    schedules: Mapping[Family, Schedule]
    consulted: Options
    hindsight: tuple[Hindsight, ...]


def option_of(name: str, options: Options) -> str:
    return options.get(name) or INTERPRETATIONS[name].default


class Examination:
    """One case under one rule book. Schedules in `under` price their families whatever their dates."""

    def __init__(self, case: Case, book: RuleBook, under: Iterable[Schedule] = (), *, check: bool = True) -> None:
        self.case = case
        self.book = book
        self.check = check
        self.hourly = Hourly(case)
        self.imposed = {schedule.family: schedule for schedule in under}
        self.billed_months = frozenset(self.hourly.billed.months if check else ())
        self._first: dict[Month, Derived] = {}
        self._parent: Examination | None = None
        self._placed: tuple[Options, Mapping[Month, Derived]] = ({}, {})

    def branch(self) -> "Examination":
        """One for other options. It starts from this one's derivations, and keeps its own apart."""
        branch = copy(self)
        branch._first = {}
        branch._parent = self
        return branch

    def month(self, month: Month, options: Options, hindsight: tuple[Hindsight, ...] = ()) -> Derived:
        """After a month's first derivation, only the rules that other options or hindsight reach fire again."""
        if month not in self._first:
            self._first[month] = self._parent.month(month, options) if self._parent else self._derive(month, options)
        first = self._first[month]
        if not hindsight and all(option_of(name, options) == was for name, was in first.consulted.items()):
            return first
        setting = self._setting(month, first.schedules, options)
        facts = derive_again(catalogue(), setting, first.facts, [*first.premises, *hindsight] if hindsight else None)
        return first._replace(facts=facts, consulted=_consulted(setting), hindsight=hindsight)

    def reconciled(
        self, months: Sequence[Month], options: Options, known: Sequence[Hindsight] = ()
    ) -> dict[Month, Derived]:
        """The months with each line in its place. If one leaves a difference, all that have a bill are derived."""
        if known:
            return self._place(months, options, known)
        derived = self._as_the_parent(months, options) or self._place(months, options, ())
        self._placed = options, derived
        return dict(derived)

    def _as_the_parent(self, months: Sequence[Month], options: Options) -> dict[Month, Derived] | None:
        """Where the options change no amount in any month, the lines stand where the parent placed them."""
        if not self._parent:
            return None
        before, placed = self._parent._placed
        judged_alike = all(INTERPRETATIONS[name].computes for name, _ in options.items() ^ before.items())
        if not judged_alike or not placed.keys() >= set(months):
            return None
        if any(self.month(month, options).facts is not self._parent._first[month].facts for month in placed):
            return None
        return {
            m: each._replace(consulted={**each.consulted, **self._first[m].consulted}) for m, each in placed.items()
        }

    def _place(self, months: Sequence[Month], options: Options, known: Sequence[Hindsight]) -> dict[Month, Derived]:
        derived = {month: self.month(month, options) for month in months}
        derived |= self.again(derived, options, known)
        if not any(map(_unsettled, derived.values())):
            return derived
        derived |= {month: self.month(month, options) for month in sorted(self.billed_months - derived.keys())}
        for _ in range(_MOST_ROUNDS):
            unsettled = [fact for each in derived.values() for fact in _unsettled(each)]
            neighbours = {month for fact in unsettled for month in fact.neighbours} - derived.keys()
            derived |= {month: self.month(month, options) for month in sorted(neighbours)}
            found = self._hindsight(derived, options) if unsettled else []
            derived |= self.again(derived, options, found)
            if all(fact.final for fact in found):
                break
        return dict(sorted(derived.items()))

    def again(
        self, derived: Mapping[Month, Derived], options: Options, found: Iterable[Hindsight]
    ) -> dict[Month, Derived]:
        """The months that new hindsight touches."""
        touched = defaultdict[Month, list[Hindsight]](list)
        for fact in found:
            for month in fact.months:
                touched[month].append(fact)
        return {month: self.month(month, options, (*derived[month].hindsight, *new)) for month, new in touched.items()}

    def _hindsight(self, derived: Mapping[Month, Derived], options: Options) -> list[Hindsight]:
        ledger = Ledger({month: each.facts for month, each in derived.items()})
        facts = derive(catalogue(), self._setting(max(derived), {}, options), [ledger])
        found = [fact for fact in facts if isinstance(fact, Hindsight)]
        first = min((fact.rank for fact in found), default=0)
        return [fact for fact in found if fact.rank == first]

    def _setting(self, month: Month, schedules: Mapping[Family, Schedule], options: Options) -> Setting:
        contract = self.case.contract.on(month.first_day)
        return Setting(self.case, self.book, self.hourly, month, contract, schedules, self.imposed, options)

    def _derive(self, month: Month, options: Options) -> Derived:
        lines = tuple(self.hourly.billed.of(month))
        schedules, missing = choose_schedules(self.book, month, lines, self.imposed)
        setting = self._setting(month, schedules, options)
        premises = [ServiceMonth(month, lines if month in self.billed_months else None), *missing]
        facts = derive(catalogue(), setting, premises)
        return Derived(month, premises, facts, schedules, _consulted(setting), ())


def _consulted(setting: Setting) -> Options:
    return {name: option_of(name, setting.interpretations) for name in setting.consulted}


def _unsettled(derivation: Derived) -> list[Unsettled]:
    return [fact for fact in derivation.facts if isinstance(fact, Unsettled)]
