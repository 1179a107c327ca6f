"""Chooses the new schedule's rules by its text, and the sections that each cites."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from auditor.audit.catalogue import catalogue
from auditor.authoring.importing.matching import Matching, Part
from auditor.authoring.importing.phrases import phrases
from auditor.authoring.importing.terms.evidence import Evidence
from auditor.rulebook.supply import rules_that_cannot_fire


@dataclass
class Logic:
    """The rules with their sections. `presumed` names those that the text does not bear out, but that must be kept."""

    rules: dict[str, list[Part]] = field(default_factory=dict)
    presumed: list[str] = field(default_factory=list)

    def has_rival_of(self, name: str) -> bool:
        rules = catalogue().rules
        return any(set(rules[name].sets) & set(rules[other].sets) for other in self.rules)

    def has_swapped(self, name: str) -> bool:
        return name not in self.rules and self.has_rival_of(name)


def chosen_logic(matching: Matching, found: Mapping[str, Evidence]) -> Logic:
    """A rule in which the known schedules differ is chosen by its words. Any other follows its section."""
    nearest = matching.nearest
    rules = catalogue().rules
    cues = {name: cue for name, cue in phrases().rules.items() if cue.serves(nearest.family)}
    logic = Logic()
    for name, cue in cues.items():
        calling = [part for part in matching.on(cue.topics) if re.search(cue.words, part.passage.plain)]
        if calling and not logic.has_rival_of(name):
            logic.rules[name] = _cited(name, matching, found, calling)
    for name, cited in nearest.rules.items():
        is_settled = name in logic.rules or logic.has_rival_of(name) or (name in cues and cues[name].optional)
        if not is_settled and not rules[name].corroborates and cited[0] in matching.successors:
            logic.rules[name] = _cited(name, matching, found, [matching.successors[cited[0]]])
            logic.presumed += [name] if name in cues else []
    _add_corroboration(logic, matching, found)
    _make_whole(logic, matching)
    order = {part: at for at, part in enumerate(matching.parts)}
    logic.rules = dict(sorted(logic.rules.items(), key=lambda entry: order[entry[1][0]]))
    return logic


def _add_corroboration(logic: Logic, matching: Matching, found: Mapping[str, Evidence]) -> None:
    """A rule that only checks bills against each other goes wherever its topic and its terms are."""
    for section in reversed(matching.known.sections):
        parts = matching.on([section.topic]) if section.schedule.family == matching.nearest.family else []
        for rule in (catalogue().rules[name] for name in section.rules if parts and name not in logic.rules):
            is_home = section.schedule.rules[rule.name][0] == section.key
            if rule.corroborates and is_home and all(term in found for term in rule.terms):
                logic.rules[rule.name] = _cited(rule.name, matching, found, parts)


def _cited(name: str, matching: Matching, found: Mapping[str, Evidence], otherwise: list[Part]) -> list[Part]:
    """The sections that the nearest schedule cites for the rule, where the text has the same ones."""
    keys = matching.nearest.rules.get(name, ())
    same = [matching.same[key] for key in keys if key in matching.same]
    is_divided_alike = all(part.is_numbered == key[0].isdigit() for key, part in matching.same.items() if key in keys)
    if keys and keys[0] in matching.same and is_divided_alike:
        return same
    topic = otherwise[0].topic
    elsewhere = [part for part in matching.on([topic]) if _is_home(part, name, matching)]
    stating = [found[term].part for term in catalogue().rules[name].terms if term in found]
    first = [*elsewhere, *(part for part in stating if part.topic == topic), *otherwise][0]
    return list(dict.fromkeys([first, *(part for part in same if is_divided_alike)]))


def _is_home(part: Part, name: str, matching: Matching) -> bool:
    """Whether the known section that is most like this one is the first that its schedule cites for the rule."""
    return any(each.schedule.rules.get(name, ("",))[0] == each.key for each in matching.relatives(part)[:1])


def _make_whole(logic: Logic, matching: Matching) -> None:
    """Adds the rule that another starts from, or that every schedule needs, where its own section has gone."""
    declared = catalogue()
    for slot in declared.required:
        if not any(slot in declared.rules[name].sets for name in logic.rules):
            _presume(
                logic, (name for name in matching.nearest.rules if slot in declared.rules[name].sets), matching.parts[0]
            )
    while lacking := next(
        rules_that_cannot_fire(replace(matching.nearest, rules=dict.fromkeys(logic.rules, ())), declared), None
    ):
        name, feeders = lacking
        usual = [feeder for feeder in _by_use(feeders, matching) if not logic.has_rival_of(feeder)]
        if usual and _prices(name):
            _presume(logic, usual, logic.rules[name][0])
        else:
            del logic.rules[name]
    logic.presumed = [name for name in logic.presumed if name in logic.rules]


def _presume(logic: Logic, choices: Iterable[str], part: Part) -> None:
    name = next(iter(choices))
    logic.rules[name] = [part]
    rules = catalogue().rules
    has_rivals = any(set(rules[name].sets) & set(other.sets) for other in rules.values() if other.name != name)
    # With no term and no alternative, there is nothing that the text could have said otherwise.
    if has_rivals or rules[name].terms:
        logic.presumed.append(name)


def _prices(name: str) -> bool:
    """Whether the rule sets a charge or a determinant. One that only checks something goes with what it checks."""
    rule = catalogue().rules[name]
    return bool(rule.sets) and not rule.corroborates


def _by_use(feeders: Collection[str], matching: Matching) -> list[str]:
    """Those that the family's schedules list, the nearest schedule's first."""
    family = [each for each in reversed(matching.known.schedules) if each.family == matching.nearest.family]
    return [name for schedule in (matching.nearest, *family) for name in schedule.rules if name in feeders]
