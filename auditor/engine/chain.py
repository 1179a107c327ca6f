"""Forward chaining: durable-rules finds the matches, and their bodies run here, stage by stage."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from auditor.core.needs import merged
from auditor.engine.declare import Rule, Stage
from auditor.engine.doubts import under_review, weighed
from auditor.engine.fact import Fact
from auditor.engine.given import Given, Setting
from auditor.engine.outcomes import Observation
from auditor.engine.rete import EngineError, Match, Network, Pattern
from auditor.rulebook.declarations import Catalogue
from auditor.rulebook.schedule import Family


class _Compiled:
    """The network for one combination of rules: the common ones, and each family's as its schedule lists them."""

    def __init__(self, catalogue: Catalogue[Rule], listed: tuple[tuple[Family, tuple[str, ...]], ...]) -> None:
        known = catalogue.rules
        bound: list[tuple[Rule, Family | None]] = [(rule, None) for rule in known.values() if rule.common]
        bound += [(known[name], family) for family, names in listed for name in names]
        self.rules = sorted(bound, key=lambda entry: entry[0].stage)
        self.gathering = [any(premise.gathered for premise in rule.premises) for rule, _ in self.rules]
        self.kinds: dict[tuple[type[Fact], Family | None], int] = {}
        self.keys: dict[object, int] = {None: 0}
        self.network = Network([self._patterns(rule, family) for rule, family in self.rules])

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


_compile = cache(_Compiled)


class _Run:
    def __init__(self, setting: Setting, compiled: _Compiled) -> None:
        self.setting = setting
        self.compiled = compiled
        self.given = Given(setting)
        self.numbered: dict[int, Fact] = {}
        self.by_kind: dict[type[Fact], list[Fact]] = defaultdict(list)
        self.gathered: dict[type[Fact], str] = {}
        self.keys = dict(compiled.keys)
        self.in_doubt = False
        self.in_review = [each for each in setting.schedules.values() if each.from_user and each.unconfirmed_sections]
        # Rules are numbered in stage order, so the heap fires them so, whatever order the library reports.
        self.agenda: list[Match] = []

    def add(self, fact: Fact) -> None:
        kind = type(fact)
        if kind in self.gathered:
            raise EngineError(f"{fact.origin.rule} derived {kind.__name__} after {self.gathered[kind]} gathered them")
        number = len(self.numbered) + 1
        self.numbered[number] = fact
        self.by_kind[kind].append(fact)
        schedule = fact.origin.schedule
        tag = self.compiled.kinds.get((kind, schedule.family if schedule and not kind.common else None))
        if tag is not None:
            key = self.keys.setdefault(getattr(fact, kind.joins_on), len(self.keys)) if kind.joins_on else 0
            for match in self.compiled.network.add(number, tag, key):
                heapq.heappush(self.agenda, match)

    def fire(self, match: Match) -> None:
        rule, family = self.compiled.rules[match.rule]
        schedule = self.setting.schedules[family] if family else None
        matched = tuple(map(self.numbered.__getitem__, match.facts))
        given = self.given
        given.begin(rule, schedule)
        outcome = rule.body(given, *(self._gather(rule, matched) if self.compiled.gathering[match.rule] else matched))
        if outcome is None:
            return
        for fact in (outcome,) if isinstance(outcome, Fact) else outcome:
            if not isinstance(fact, rule.conclusions):
                raise EngineError(f"{rule.name} gives {type(fact).__name__} without declaring it")
            fact.origin = given.origin(matched)
            if given.presumes:
                fact.presumes += given.presumes
            if isinstance(fact, Observation) and rule.stage <= Stage.CREDITS:
                fact.presumes = merged(link.presumes for link in fact.chain())
            self.in_doubt = self.in_doubt or bool(fact.doubts or given.doubts)
            if self.in_doubt and rule.stage <= Stage.CREDITS:
                fact = weighed(fact, given.doubts)
            self.add(under_review(fact, schedule) if schedule in self.in_review and schedule else fact)

    def _gather(self, rule: Rule, matched: Iterable[Fact]) -> list[Fact | list[Fact]]:
        remaining = iter(matched)
        arguments: list[Fact | list[Fact]] = []
        for premise in rule.premises:
            if premise.gathered:
                self.gathered[premise.kind] = rule.name
            arguments.append(list(self.by_kind[premise.kind]) if premise.gathered else next(remaining))
        return arguments


def derive(catalogue: Catalogue[Rule], setting: Setting, premises: Iterable[Fact]) -> Sequence[Fact]:
    """The given facts and all that follow from them, in the order of their derivation."""
    compiled = _compile(catalogue, tuple((family, tuple(sorted(s.rules))) for family, s in setting.schedules.items()))
    run = _Run(setting, compiled)
    with compiled.network.session():
        for fact in premises:
            run.add(fact)
        while run.agenda:
            run.fire(heapq.heappop(run.agenda))
    return list(run.numbered.values())
