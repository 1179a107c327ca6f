"""Derives a month again under other interpretations, and fires only the rules that the change reaches.

The same kinds of fact give the same matches, so the earlier firings are followed in order, without the network, until
one derives other kinds. A fact whose figures come out the same is kept as it was, which stops the change there. So the
amounts are those of a fresh derivation, but a fact's trace and workings may still be those of the earlier one.

This holds only while a rule changes no fact that it is given, and asks for each interpretation that bears on it.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cache

from auditor.core.cached import cached_property
from auditor.core.interpretations import INTERPRETATIONS
from auditor.core.workings import Expression
from auditor.engine.chain import Compiled, Derivation, Firing, Run, compiled_for
from auditor.engine.declare import Rule, Stage
from auditor.engine.fact import Fact
from auditor.engine.given import Setting
from auditor.engine.matching.patterns import Match
from auditor.engine.outcomes import Observation
from auditor.rulebook.declarations import Catalogue

_TRACE = ("origin", "because", "sources")


def derive_again(
    catalogue: Catalogue[Rule], setting: Setting, earlier: Derivation, premises: Sequence[Fact] | None = None
) -> Derivation:
    """`earlier` is of the same month under the same schedules. It is itself the result if the change
    reaches no finding and no account.

    With `premises`, the month starts from those. Each that the earlier one also had must be the same object.
    """
    replay = _Replay(setting, compiled_for(catalogue, setting), earlier)
    return replay.along_the_earlier() if premises is None else replay.from_premises(premises)


def _option(options: Mapping[str, str], name: str) -> str:
    return options.get(name) or INTERPRETATIONS[name].default


class _Replay(Run):
    def __init__(self, setting: Setting, compiled: Compiled, earlier: Derivation) -> None:
        super().__init__(setting, compiled)
        self.earlier = earlier
        chosen = {*setting.interpretations, *earlier.options}
        self.changed = {
            name for name in chosen if _option(setting.interpretations, name) != _option(earlier.options, name)
        }
        # A fact that is kept may carry doubts.
        self.in_doubt = True
        setting.consulted.update(earlier.consulted)

    def along_the_earlier(self) -> Derivation:
        earlier = self.earlier
        changed = self.changed
        gathers = self.compiled.gathers
        numbers: set[int] = set()
        kinds: set[type[Fact]] = set()
        felt = False
        self.firings = list(earlier.firings)
        for place, (match, start, stop, consulted) in enumerate(earlier.firings):
            if (
                changed.isdisjoint(consulted)
                and numbers.isdisjoint(match.facts)
                and kinds.isdisjoint(gathers[match.rule])
            ):
                continue
            self._hold(earlier[len(self.facts) : start])
            facts, consulted = super().fire(match)
            self.firings[place] = (match, start, start + len(facts), consulted)
            if _alike(facts, earlier[start:stop]):
                continue
            self._hold(facts)
            if list(map(_shape, facts)) != list(map(_shape, earlier[start:stop])):
                del self.firings[place + 1 :]
                return self._through_the_network(match.rule)
            numbers.update(range(start + 1, stop + 1))
            kinds.update(map(type, facts))
            felt = felt or self.compiled.rules[match.rule][0].stage >= Stage.ACCOUNTS or Observation in kinds
        if not felt:
            return earlier
        return Derivation([*self.facts, *earlier[len(self.facts) :]], self.firings, self.setting)

    def _hold(self, facts: Sequence[Fact]) -> None:
        self.facts += facts
        for fact in facts:
            self.by_kind[type(fact)].append(fact)

    def _through_the_network(self, rule: int) -> Derivation:
        fired = {match for match, *_ in self.firings}
        wanted = _still_matched(self.compiled, rule)
        with self.compiled.network.session():
            for number, fact in enumerate(self.facts, 1):
                if type(fact) in wanted:
                    self.agenda += [match for match in self.matches(number, fact) if match not in fired]
            heapq.heapify(self.agenda)
            return self.to_the_end()

    @cached_property
    def _by_premises(self) -> dict[tuple[object, ...], Firing]:
        """The earlier firings that have not been passed, each under its rule and the facts that it matched."""
        earlier = self.earlier
        firings = earlier.firings[len(self.firings) :]
        return {_premises(each[0], earlier): each for each in firings}

    @cached_property
    def _earlier_by_kind(self) -> dict[type[Fact], list[Fact]]:
        by_kind = defaultdict(list)
        for fact in self.earlier:
            by_kind[type(fact)].append(fact)
        return by_kind

    def _as_earlier(self, kind: type[Fact]) -> bool:
        return self.by_kind[kind] == self._earlier_by_kind[kind]

    def fire(self, match: Match) -> tuple[Sequence[Fact], tuple[str, ...]]:
        firing = self._by_premises.get(_premises(match, self.facts))
        if firing is None:
            return super().fire(match)
        _, start, stop, consulted = firing
        before = self.earlier[start:stop]
        if self.changed.isdisjoint(consulted) and all(map(self._as_earlier, self.compiled.gathers[match.rule])):
            return before, consulted
        facts, consulted = super().fire(match)
        return before if _alike(facts, before) else facts, consulted


def _premises(match: Match, facts: Sequence[Fact]) -> tuple[object, ...]:
    return match.rule, *[facts[number - 1] for number in match.facts]


@cache
def _still_matched(compiled: Compiled, first: int) -> frozenset[type[Fact]]:
    """The kinds of fact that the rules from `first` on match, and any earlier rule that they could set off."""
    rules = [rule for rule, _ in compiled.rules]
    live = rules[first:]
    earlier = rules[:first]
    for rule in live:
        set_off = [each for each in earlier if not _matched(each).isdisjoint(rule.conclusions)]
        earlier = [each for each in earlier if each not in set_off]
        live += set_off
    return frozenset(kind for rule in live for kind in _matched(rule))


@cache
def _matched(rule: Rule) -> frozenset[type[Fact]]:
    return frozenset(premise.kind for premise in rule.premises if not premise.gathered)


def _shape(fact: Fact) -> tuple[object, ...]:
    """All that the network knows of a fact, beside the rule that derived it."""
    return type(fact), fact.joins_on and getattr(fact, fact.joins_on)


def _alike(facts: Sequence[Fact], before: Sequence[Fact]) -> bool:
    """Whether one firing's facts say what an earlier firing's did."""
    if len(facts) != len(before):
        return False
    pairs = dict(zip(facts, before, strict=True))
    for new, old in pairs.items():
        if type(new) is not type(old):
            return False
        kind: type = type(new)
        for name in _content(kind):
            one = getattr(new, name)
            other = getattr(old, name)
            if one != other and not _same_figures(one, other, pairs):
                return False
    return True


@cache
def _content(kind: type) -> list[str]:
    return [each.name for each in fields(kind) if each.name not in _TRACE]


def _same_figures(new: object, old: object, pairs: Mapping[Fact, Fact]) -> bool:
    """Of two values that are not equal as they stand. `pairs` are the facts of the one firing."""
    if isinstance(new, Expression) and isinstance(old, Expression):
        return new.figure == old.figure
    if isinstance(new, Fact):
        return pairs.get(new) is old
    if isinstance(new, tuple | list) and isinstance(old, tuple | list) and len(new) == len(old):
        return all(one == other or _same_figures(one, other, pairs) for one, other in zip(new, old, strict=True))
    return False
