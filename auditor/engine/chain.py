"""Forward chaining: the matcher finds the matches, and their bodies run here, stage by stage."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TypeAlias

from auditor.core.needs import merged
from auditor.engine.declare import Rule, Stage
from auditor.engine.doubts import under_review, weighed
from auditor.engine.fact import Fact
from auditor.engine.given import Given, Setting
from auditor.engine.matching.available import Matcher, matcher
from auditor.engine.matching.patterns import EngineError, Match, Pattern
from auditor.engine.matching.recall import RecallingNetwork
from auditor.engine.outcomes import Observation
from auditor.rulebook.declarations import Catalogue
from auditor.rulebook.schedule import Family


class Compiled:
    """The network for one combination of rules: the common ones, and each family's as its schedule lists them."""

    def __init__(
        self, catalogue: Catalogue[Rule], listed: tuple[tuple[Family, frozenset[str]], ...], by: Matcher
    ) -> None:
        known = catalogue.rules
        bound: list[tuple[Rule, Family | None]] = [(rule, None) for rule in known.values() if rule.common]
        bound += [(known[name], family) for family, names in listed for name in sorted(names)]
        self.rules = sorted(bound, key=lambda entry: entry[0].stage)
        self.gathers = [{premise.kind for premise in rule.premises if premise.gathered} for rule, _ in self.rules]
        self.kinds: dict[tuple[type[Fact], Family | None], int] = {}
        self.keys: dict[object, int] = {None: 0}
        self.network = RecallingNetwork(by.compile([self._patterns(rule, family) for rule, family in self.rules]))
        self.matched = {kind for kind, _ in self.kinds}

    def _patterns(self, rule: Rule, family: Family | None) -> list[Pattern]:
        matched = [premise for premise in rule.premises if not premise.gathered]
        patterns = []
        for at, premise in enumerate(matched):
            if family is None and not premise.kind.common:
                raise EngineError(f"{rule.name} is common, so it must gather {premise.kind.__name__}, not match it")
            kind = self.kinds.setdefault((premise.kind, None if premise.kind.common else family), len(self.kinds) + 1)
            if premise.key is not None:
                patterns.append(Pattern(kind, key=self.keys.setdefault(premise.key, len(self.keys))))
                continue
            field = premise.kind.joins_on
            earlier = (n for n, other in enumerate(matched[:at]) if field and other.kind.joins_on == field)
            patterns.append(Pattern(kind, same_key_as=next(earlier, None)))
        return patterns


_compile = cache(Compiled)


def compiled_for(catalogue: Catalogue[Rule], setting: Setting) -> Compiled:
    listed = tuple((family, frozenset(schedule.rules)) for family, schedule in setting.schedules.items())
    return _compile(catalogue, listed, matcher())


# A match that fired, the start and stop of the facts that it derived, and the interpretations that it asked for.
Firing: TypeAlias = tuple[Match, int, int, tuple[str, ...]]


class Derivation(list[Fact]):
    """A month's facts in the order of their derivation, with what `replay.derive_again` needs to repeat part of it."""

    def __init__(self, facts: Iterable[Fact], firings: Sequence[Firing], setting: Setting) -> None:
        super().__init__(facts)
        self.firings = firings
        self.options = setting.interpretations
        self.consulted = frozenset(setting.consulted)


class Run:
    """One month's working memory. A fact's number in a match is its place in `facts`, counted from 1."""

    def __init__(self, setting: Setting, compiled: Compiled) -> None:
        self.setting = setting
        self.compiled = compiled
        self.given = Given(setting)
        self.facts: list[Fact] = []
        self.firings: list[Firing] = []
        self.by_kind: dict[type[Fact], list[Fact]] = defaultdict(list)
        self.gathered: dict[type[Fact], str] = {}
        self.keys = dict(compiled.keys)
        self.in_doubt = False
        self.in_review = [each for each in setting.schedules.values() if each.from_user and each.unconfirmed_sections]
        # Rules are numbered in stage order, so the heap fires them so, whatever order the library reports.
        self.agenda: list[Match] = []

    def from_premises(self, premises: Iterable[Fact]) -> Derivation:
        with self.compiled.network.session():
            for fact in premises:
                self.add(fact)
            return self.to_the_end()

    def to_the_end(self) -> Derivation:
        stop = len(self.facts)
        while self.agenda:
            match = heapq.heappop(self.agenda)
            start = stop
            facts, consulted = self.fire(match)
            for fact in facts:
                self.add(fact)
                stop += 1
            self.firings.append((match, start, stop, consulted))
        return Derivation(self.facts, self.firings, self.setting)

    def add(self, fact: Fact) -> None:
        kind = type(fact)
        if kind in self.gathered:
            raise EngineError(f"{fact.origin.rule} derived {kind.__name__} after {self.gathered[kind]} gathered them")
        self.facts.append(fact)
        self.by_kind[kind].append(fact)
        if kind in self.compiled.matched:
            for match in self.matches(len(self.facts), fact):
                heapq.heappush(self.agenda, match)

    def matches(self, number: int, fact: Fact) -> Sequence[Match]:
        """Tells the network of a fact."""
        kind = type(fact)
        schedule = fact.origin.schedule
        tag = self.compiled.kinds.get((kind, schedule.family if schedule and not kind.common else None))
        if tag is None:
            return ()
        key = self.keys.setdefault(getattr(fact, kind.joins_on), len(self.keys)) if kind.joins_on else 0
        return self.compiled.network.add(number, tag, key)

    def fire(self, match: Match) -> tuple[Sequence[Fact], tuple[str, ...]]:
        """The facts that follow, and the interpretations that the rule asked for."""
        place, numbers = match
        rule, family = self.compiled.rules[place]
        schedule = self.setting.schedules[family] if family else None
        known = self.facts
        matched = (known[numbers[0] - 1],) if len(numbers) == 1 else tuple([known[number - 1] for number in numbers])
        given = self.given
        given.begin(rule, schedule)
        arguments = self._gather(rule, matched) if self.compiled.gathers[place] else matched
        outcome = rule.body(given, *arguments)
        if outcome is None:
            return (), given.consulted
        facts = []
        for fact in (outcome,) if isinstance(outcome, Fact) else outcome:
            if not isinstance(fact, rule.conclusions):
                raise EngineError(f"{rule.name} gives {type(fact).__name__} without declaring it")
            fact.origin = given.origin(matched)
            if given.presumes:
                fact.presumes += given.presumes
            if isinstance(fact, Observation) and rule.stage <= Stage.CREDITS:
                fact.presumes = merged(link.presumes for link in fact.chain())
            if fact.doubts or given.doubts:
                self.in_doubt = True
            if self.in_doubt and rule.stage <= Stage.CREDITS:
                fact = weighed(fact, given.doubts)
            facts.append(under_review(fact, schedule) if schedule in self.in_review and schedule else fact)
        return facts, given.consulted

    def _gather(self, rule: Rule, matched: Iterable[Fact]) -> list[Fact | list[Fact]]:
        remaining = iter(matched)
        arguments: list[Fact | list[Fact]] = []
        for kind, _, gathered in rule.premises:
            if gathered:
                self.gathered[kind] = rule.name
            arguments.append(self.by_kind[kind][:] if gathered else next(remaining))
        return arguments


def derive(catalogue: Catalogue[Rule], setting: Setting, premises: Iterable[Fact]) -> Derivation:
    """The given facts and all that follow from them."""
    return Run(setting, compiled_for(catalogue, setting)).from_premises(premises)
