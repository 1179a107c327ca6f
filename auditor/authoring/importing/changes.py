"""Which sections a person must look at before their rules can accuse a bill, and which charges each governs."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import takewhile

from auditor.authoring.diff import is_same_value
from auditor.authoring.importing.fingerprints import fingerprint, together
from auditor.authoring.importing.known import DEFINITIONS, EFFECTIVE, GENERAL, KnownSection, plain_heading, sections_of
from auditor.authoring.importing.logic import Logic
from auditor.authoring.importing.matching import Matching, Part
from auditor.authoring.importing.phrases import phrases
from auditor.authoring.importing.terms.evidence import Evidence
from auditor.authoring.importing.terms.figures import figures
from auditor.authoring.importing.terms.search import may_be_absent
from auditor.authoring.importing.terms.services import priced_services
from auditor.core.charges import ANCILLARY_SERVICES, CHARGES
from auditor.core.text import listed

# A sentence is new if this share of its pairs of words is, and they are at least so many. A scan's slips count too.
_NEW_SHARE = 0.5
_NEW_PAIRS = 3
# A section has lost wording if this share of its pairs is missing.
_LOST_SHARE = 0.3
# Two sections that are this alike are divided alike, so their key words can be compared.
_ALIKE = 0.6


def reason_to_review(part: Part, matching: Matching, logic: Logic, used: Mapping[str, Evidence]) -> str:
    """Empty where the known schedules have the section in much the same words. `used` holds the terms read."""
    if presumed := [name for name in logic.presumed if logic.rules[name][0] is part]:
        return f"The text does not bear out what was kept here from an earlier schedule: {listed(presumed)}."
    if part.topic == EFFECTIVE or not part.has_body:
        return ""
    if part in matching.new:
        return "It is much reworded." if part in matching.successors.values() else "It is new."
    sets_nothing = part.topic in (DEFINITIONS, "character") and not any(part in each for each in logic.rules.values())
    if sets_nothing:
        return ""
    if unread := _unread_figures(part, used):
        return f"It prints {listed(unread, 4)}, which no term holds."
    if _has_new_wording(part, matching):
        return "It has wording that no known schedule has."
    relatives = matching.relatives(part)
    # The words of a rule that the text has swapped for another are rightly gone.
    is_swapped = bool(relatives) and any(map(logic.has_swapped, relatives[0].rules))
    if relatives and not is_swapped and not any(_keeps_wording(part, each, matching) for each in relatives):
        return f"It lacks much of the wording of {_place(relatives[0])}."
    return _subtle_change(part, relatives, matching, logic, used)


def _subtle_change(
    part: Part, relatives: list[KnownSection], matching: Matching, logic: Logic, used: Mapping[str, Evidence]
) -> str:
    """A few words can reverse a section that is otherwise like a known one with the same logic."""
    same_logic = [each for each in relatives if not any(map(logic.has_swapped, each.rules))]
    alike = [each for each in same_logic if part.score(each) >= _ALIKE] or same_logic[:1]
    losses = [_lost_conditions(each, matching, logic, used) for each in alike]
    if alike and all(losses):
        return f"It does not seem to give {listed(losses[0])} as {_place(alike[0])} does."
    determinants = phrases().determinants
    usual = matching.known.wording_on(part.topic).key_words
    if new := [f"'{word}'" for word in part.fingerprint.key_words if word in determinants and word not in usual]:
        return f"It has the word {listed(new)}, as no known section on its topic does."
    ours = Counter(part.fingerprint.key_words)
    comparable = [each for each in alike if part.score(each) >= _ALIKE]
    theirs = [Counter(each.fingerprint.key_words) for each in comparable]
    differences = [{*(ours - each), *(each - ours)} - determinants for each in theirs]
    if comparable and all(differences):
        words = sorted({f"'{word.partition(':')[0]}'" for word in differences[0]})
        return f"It differs from {_place(comparable[0])} in the use of {listed(words)}."
    return ""


def _place(section: KnownSection) -> str:
    return f"{section.schedule.id} {f'§{section.key}' if section.is_numbered else f'({section.key})'}"


def _lost_conditions(known: KnownSection, matching: Matching, logic: Logic, used: Mapping[str, Evidence]) -> list[str]:
    """A condition is read from its words, so one that is put in other words would seem to have gone."""
    cues = phrases().rules
    ended = set(ANCILLARY_SERVICES).difference(priced_services(matching))
    homed = [name for name in known.rules if name in cues and known.schedule.rules[name][0] == known.key]
    lost = [name for name in homed if cues[name].optional and name not in logic.rules and not logic.has_rival_of(name)]
    for name, term in known.schedule.terms.items():
        before = term.steps[-1]
        if term.section != known.key or before.source:
            continue
        if name not in used:
            lost += [name] if may_be_absent(name) else []
        elif isinstance(before.value, tuple) and term.unit == "list":
            remaining = tuple(each for each in before.value if each not in ended or not name.startswith("ancillary"))
            lost += [] if is_same_value(remaining, used[name].steps[-1].value) else [name]
        elif term.unit == "flag" and before.value != used[name].steps[-1].value:
            lost.append(name)
    return lost


def _unread_figures(part: Part, used: Mapping[str, Evidence]) -> list[str]:
    """Money and percentages that were not read as a term, and that repeat none."""
    read = {figure.value for evidence in used.values() for figure in evidence.figures}
    read |= {step.value for evidence in used.values() for step in evidence.steps}
    size = len(part.passage.plain)
    money = [(each, each.printed) for each in figures("{money}", part, 0, size, "$/kW")]
    shares = [(each, f"{each.printed}%") for each in figures("(?<!nearest ){number} ?(percent|%)", part, 0, size, "%")]
    return [words for figure, words in (*money, *shares) if figure.value and figure.value not in read]


def _has_new_wording(part: Part, matching: Matching) -> bool:
    """Words that only change places, as in a table that is laid out anew, are no new wording."""
    usual = matching.known.wording_on(part.topic)
    heading = len(plain_heading(part.heading))
    for start, end in part.passage.sentences():
        sentence = fingerprint(part.passage.plain[max(start, heading) : end])
        new_pairs = len(sentence.pairs - usual.pairs)
        new_words = len(sentence.words - usual.words - fingerprint(phrases().plain_words).words)
        if new_pairs >= _NEW_PAIRS and new_words >= 1 and new_pairs >= _NEW_SHARE * len(sentence.pairs):
            return True
        if new_words > _NEW_PAIRS and new_pairs >= 2 * _NEW_PAIRS and not part.passage.slips:
            return True
    return False


def _keeps_wording(part: Part, known: KnownSection, matching: Matching) -> bool:
    """A known section that the text has split may find its wording in the neighbouring ones."""
    neighbours = [each for each in matching.on([part.topic]) if each is part or each not in matching.same.values()]
    is_divided_alike = part.is_numbered == known.is_numbered
    here = together(each.fingerprint for each in (neighbours if is_divided_alike else matching.on([part.topic])))
    dispensable = fingerprint(f"{plain_heading(known.schedule.sections[known.key].heading)} {phrases().plain_words}")
    lost = known.fingerprint.pairs - here.pairs - dispensable.pairs
    lost_words = known.fingerprint.words - here.words - dispensable.words
    return len(lost) <= _LOST_SHARE * len(known.fingerprint.pairs) or len(lost_words) < _NEW_PAIRS


def governed(part: Part, matching: Matching) -> tuple[str, ...]:
    """The charges of its topic, narrowed to those that its heading names; for new wording, also those that it names."""
    topic = phrases().topics.get(part.topic)
    plain = part.passage.plain
    usual = matching.known.wording_on(part.topic)
    new = [plain[start:end] for start, end in part.passage.sentences()]
    new = [each for each in new if part in matching.new or fingerprint(each).share_in(usual) < 1 - _NEW_SHARE]
    if (topic and topic.governs_all) or any(re.search(phrases().alters_any_charge, each) for each in new):
        return tuple(CHARGES)
    if part.topic == GENERAL and part not in matching.new and new:
        return tuple(CHARGES)
    headed = phrases().charges_in(plain_heading(part.heading))
    own = topic.governs if topic else ()
    charges = {*([each for each in own if each in headed] or own), *phrases().charges_in(" ".join(new))}
    if part.topic == DEFINITIONS:
        charges |= set(headed)
    return tuple(charge for charge in CHARGES if charge in charges)


def lost_charges(matching: Matching) -> tuple[str, ...]:
    """Where the text seems cut short, the charges of the sections that are missing. They must not be taken as ended."""
    sections = sections_of(matching.nearest)
    gone = [each for each in matching.gone if each.rules]
    ends_abruptly = not re.search(r"[.)\d]\W*$", matching.parts[-1].passage.plain) and sections[-1] in matching.gone
    tail = takewhile(matching.gone.__contains__, reversed(sections))
    lacks_its_end = len({each.topic for each in tail if each.rules}) > 1
    lacks_much = len(gone) > 3 and 3 * len(gone) > sum(bool(each.rules) for each in sections)
    if not (ends_abruptly or lacks_its_end or lacks_much):
        return ()
    charges = {charge for each in gone if each.topic for charge in phrases().topics[each.topic].governs}
    return tuple(charge for charge in CHARGES if charge in charges)
