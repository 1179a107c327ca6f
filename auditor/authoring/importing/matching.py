"""The sections of a new text, each with its topic and the known section that it is most like."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from auditor.authoring.importing.fingerprints import Fingerprint, fingerprint, together
from auditor.authoring.importing.known import (
    DEFINITIONS,
    GENERAL,
    Known,
    KnownSection,
    plain_heading,
    sections_of,
    topic_under,
)
from auditor.authoring.importing.phrases import phrases
from auditor.authoring.importing.text.headings import Division, divisions
from auditor.authoring.importing.text.passage import Passage
from auditor.rulebook.schedule import Family, Schedule
from auditor.rulebook.texts.outline import letters

# The same heading counts for as much as this share of the same wording.
_SAME_HEADING = 0.6
# Below this, two sections are not the same one reworded.
_RELATED = 0.35
# A section that holds this share of another's wording has taken that one in.
_CONTAINS = 0.7
_MOST_SECTIONS = 600
_LONGEST_KEY = 150


@dataclass(frozen=True, eq=False)
class Part:
    """A section of the new text. `passage` begins with the heading."""

    key: str
    heading: str
    passage: Passage
    has_body: bool
    topic: str
    fingerprint: Fingerprint

    @property
    def is_numbered(self) -> bool:
        return self.key[0].isdigit()

    @cached_property
    def _letters(self) -> str:
        return letters(plain_heading(self.heading))

    def score(self, known: KnownSection) -> float:
        same_heading = self._letters == known.heading
        return self.fingerprint.likeness(known.fingerprint) + _SAME_HEADING * same_heading


def parts_of(body: str, family: Family, known: Known) -> list[Part]:
    found = divisions(body, known.unnumbered_headings(family), known.numbered_headings())[:_MOST_SECTIONS]
    parts: dict[str, Part] = {}
    for division in _without_subheadings(found, family, known):
        passage = _passage(division)
        key = division.number or division.heading[:_LONGEST_KEY].lstrip("0123456789. ")
        while key in parts:
            key += " (again)"
        parent = parts.get(division.number.rpartition(".")[0])
        own = fingerprint(passage.plain)
        topic = _topic(division, own, parent.topic if parent else "", family, known)
        parts[key] = Part(key, division.heading, passage, any(map(str.isalnum, division.body)), topic, own)
    return list(parts.values())


def _passage(division: Division) -> Passage:
    return Passage(f"{division.heading}: {division.body}" if division.heading else division.body, phrases().speller)


def _without_subheadings(found: Iterable[Division], family: Family, known: Known) -> list[Division]:
    """An unnumbered text has labels within its sections. Those that known schedules have there too stay in them."""
    merged: list[Division] = []
    for division in found:
        above = merged[-1] if merged else None
        if above and division.by_looks and not above.by_looks and _belongs_under(division, above, family, known):
            merged[-1] = replace(above, body=f"{above.body}\n{division.heading}: {division.body}")
        else:
            merged.append(division)
    return merged


def _belongs_under(division: Division, above: Division, family: Family, known: Known) -> bool:
    above_topic = phrases().topic_of(plain_heading(above.heading), family)
    topic = topic_under(above_topic, plain_heading(division.heading), family)
    usual = together(each.fingerprint for each in known.sections if each.key == above.heading)
    is_label = division.heading.isupper() and not above.heading.isupper() and topic == above_topic
    return is_label or fingerprint(_passage(division).plain).share_in(usual) >= 0.45


def _topic(division: Division, own: Fingerprint, parent: str, family: Family, known: Known) -> str:
    """By its heading, unless its wording is plainly that of another topic; or else that of the section above."""
    inherited = "" if parent == GENERAL else parent
    named = topic_under(parent, plain_heading(division.heading), family)
    if named == DEFINITIONS or (inherited and not division.heading):
        return named or inherited
    if named and own.share_in(known.wording_on(named)) >= 0.5:
        return named
    twin = max(known.sections, key=lambda each: own.likeness(each.fingerprint))
    return twin.topic if own.likeness(twin.fingerprint) >= (0.6 if named else 0.4) else named or inherited


class Matching:
    """How the sections of a text stand to those of the nearest schedule, and to all that are known."""

    def __init__(self, parts: Sequence[Part], nearest: Schedule, known: Known) -> None:
        self.parts = parts
        self.nearest = nearest
        self.known = known
        self.relatives = cache(self._relatives)
        # By the key in the nearest schedule: the same section in the new text.
        self.same = dict(self._paired())
        self.new = [part for part in parts if part not in self.same.values() and self._is_new(part)]
        # The same, and for a section that was merged, split or rewritten, where its matter now stands.
        self.successors = dict(self.same)
        for section in sections_of(nearest):
            if section.key not in self.same and (successor := self._successor(section)):
                self.successors[section.key] = successor

    def on(self, topics: Collection[str]) -> list[Part]:
        return [part for part in self.parts if part.topic in topics]

    def familiar_first(self, topics: Collection[str]) -> Iterator[list[Part]]:
        """A figure in a new section is looked at only where the known sections give none."""
        parts = self.on(topics)
        yield [part for part in parts if part not in self.new]
        yield parts

    def _is_new(self, part: Part) -> bool:
        """A new charge may be worded like one that the text also has. Its heading then tells them apart."""
        if not (relatives := self.relatives(part)):
            return True
        own_words = fingerprint(plain_heading(part.heading)).words - self.known.wording_on(part.topic).words
        is_taken = any(relatives[0] in self.relatives(other) for other in self.same.values())
        return part.is_numbered and "$" in part.passage.plain and bool(own_words) and is_taken

    def _relatives(self, part: Part) -> list[KnownSection]:
        """The known sections that this one may be a version of, the most alike first."""
        scores = {each: part.score(each) + 0.02 * (each.schedule is self.nearest) for each in self.known.on(part.topic)}
        return sorted((each for each in scores if scores[each] >= _RELATED), key=scores.__getitem__, reverse=True)

    @cached_property
    def gone(self) -> list[KnownSection]:
        return [section for section in sections_of(self.nearest) if section.key not in self.successors]

    def _paired(self) -> Iterator[tuple[str, Part]]:
        pairs = [(part, each) for each in sections_of(self.nearest) for part in self.on([each.topic])]
        taken: set[Part | KnownSection] = set()
        for part, section in sorted(pairs, key=lambda pair: -pair[0].score(pair[1])):
            if part.score(section) >= _RELATED and not taken & {part, section}:
                taken |= {part, section}
                yield section.key, part

    def _successor(self, section: KnownSection) -> Part | None:
        parts = sorted(self.on([section.topic]), key=lambda part: -section.fingerprint.share_in(part.fingerprint))
        for part in parts:
            is_divided_otherwise = not (part.is_numbered and section.is_numbered)
            is_unclaimed = part.has_body and part not in self.same.values()
            if is_divided_otherwise or is_unclaimed or section.fingerprint.share_in(part.fingerprint) >= _CONTAINS:
                return part
        is_essential = bool(section.topic) and phrases().topics[section.topic].essential
        return [*self.new, self.parts[-1]][0] if is_essential and not parts else None
