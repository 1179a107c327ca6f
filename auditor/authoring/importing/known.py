"""The schedules that a text is matched with: for each section its heading, topic and fingerprint."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache

from auditor.authoring.importing.fingerprints import Fingerprint, fingerprint, shipped_fingerprints, together
from auditor.authoring.importing.phrases import phrases
from auditor.authoring.importing.text.headings import divisions
from auditor.authoring.importing.text.passage import Passage
from auditor.rulebook.schedule import Family, Schedule
from auditor.rulebook.texts.outline import letters

DEFINITIONS = "definitions"
EFFECTIVE = "effective"
GENERAL = "general"
_ABOUT_EQUAL = 0.01


@dataclass(frozen=True, eq=False)
class KnownSection:
    schedule: Schedule
    key: str
    heading: str
    topic: str
    fingerprint: Fingerprint

    @property
    def is_numbered(self) -> bool:
        return self.key[0].isdigit()

    @property
    def rules(self) -> list[str]:
        return [name for name, cited in self.schedule.rules.items() if self.key in cited]


class Known:
    """Those of the given schedules whose texts the book has fingerprints of."""

    def __init__(self, schedules: Iterable[Schedule]) -> None:
        self.schedules = [each for each in schedules if not each.from_user and each.id in shipped_fingerprints()]
        self.sections = [section for schedule in self.schedules for section in sections_of(schedule)]
        self._by_topic: dict[str, list[KnownSection]] = {}
        for section in self.sections:
            self._by_topic.setdefault(section.topic, []).append(section)
        self.wording_on = cache(self._wording_on)

    def on(self, topic: str) -> list[KnownSection]:
        return self._by_topic.get(topic, [])

    def _wording_on(self, topic: str) -> Fingerprint:
        return together(section.fingerprint for section in self.on(topic))

    def unnumbered_headings(self, family: Family) -> set[str]:
        return {each.key for each in self.sections if each.schedule.family == family and not each.is_numbered}

    def numbered_headings(self) -> set[str]:
        return {each.schedule.sections[each.key].heading for each in self.sections if each.is_numbered}

    def nearest(self, whole: Fingerprint, family: Family, start: date) -> Schedule:
        """The schedule whose text is most like this one. Of those that are about equally so, the closest in time."""
        scores = {each: whole.likeness(whole_fingerprint(each)) for each in self.schedules if each.family == family}
        leading = [each for each, score in scores.items() if score >= max(scores.values()) - _ABOUT_EQUAL]
        return min(leading, key=lambda each: (abs(each.start - start), each.start))


@cache
def whole_fingerprint(schedule: Schedule) -> Fingerprint:
    return together(section.fingerprint for section in sections_of(schedule))


@cache
def sections_of(schedule: Schedule) -> tuple[KnownSection, ...]:
    """In the order of the text."""
    found: dict[str, KnownSection] = {}
    for key, each in shipped_fingerprints()[schedule.id].items():
        heading = plain_heading(schedule.sections[key].heading)
        parent = found.get(key.rpartition(".")[0])
        topic = topic_under(parent.topic if parent else "", heading, schedule.family)
        found[key] = KnownSection(schedule, key, letters(heading), topic, each)
    return tuple(found.values())


@cache
def plain_heading(heading: str) -> str:
    return Passage(heading, phrases().speller).plain


def topic_under(parent: str, heading: str, family: Family) -> str:
    """The topic that a heading gives, under a section on `parent`. A definition is one whatever it defines."""
    topic = phrases().topic_of(heading, family)
    yields = bool(topic) and phrases().topics[topic].generic and parent not in ("", GENERAL)
    return parent if parent == DEFINITIONS or yields else topic


def fingerprints_of(schedule: Schedule, body: str) -> dict[str, Fingerprint]:
    """For rules/fingerprints.json: the schedule's own text, divided as its file divides it."""
    numbered = {section.heading for key, section in schedule.sections.items() if key[0].isdigit()}
    unnumbered = {key for key in schedule.sections if not key[0].isdigit()}
    texts: dict[str, str] = {}
    key = ""
    for division in divisions(body, unnumbered, numbered):
        named = division.number or division.heading
        if named in schedule.sections and named not in texts and not division.by_looks:
            key = named
        texts[key] = f"{texts.get(key, '')} {division.heading} {division.body}"
    return {key: fingerprint(Passage(text, phrases().speller).plain) for key, text in texts.items() if key}
