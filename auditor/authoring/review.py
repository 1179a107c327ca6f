"""A user's schedule set beside the one that it was matched with, figure by figure, for a person to check."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from auditor.audit.catalogue import catalogue, load_book
from auditor.authoring.diff import RuleChange, is_same_value, rule_changes, stated, steps_in_force
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import Schedule, Section, Term

# Words of unchanged text that are shown on each side of a change.
_CONTEXT = 4
# Two sections with a smaller share of words in common are not versions of one another.
_LEAST_ALIKE = 0.55


@dataclass(frozen=True)
class TermRow:
    """`old` is empty where the other schedule has no such term. `unconfirmed` holds the reason, if there is one."""

    name: str
    about: str
    unit: str
    section: str
    old: str
    new: str
    passage: str
    unconfirmed: str
    changed: bool


@dataclass(frozen=True)
class SectionRow:
    """`changed_words` marks [-what went-] and {+what came+}. It is empty unless the earlier text is at hand."""

    key: str
    heading: str
    provision: str
    rules: tuple[str, ...]
    governs: tuple[str, ...]
    unconfirmed: str
    passage: str
    changed_words: str


@dataclass(frozen=True)
class Review:
    """`terms` has every term, the unconfirmed first. `sections` has only the unconfirmed ones."""

    schedule: Schedule
    old: Schedule | None
    terms: tuple[TermRow, ...]
    sections: tuple[SectionRow, ...]
    rules: tuple[RuleChange, ...]

    @property
    def open(self) -> int:
        """How many terms and sections are still to be confirmed."""
        return sum(bool(row.unconfirmed) for row in self.terms) + len(self.sections)


def review(book: RuleBook, schedule: Schedule) -> Review:
    old = _compared_with(book, schedule)
    terms = [_term_row(schedule, old, name, term) for name, term in schedule.terms.items()]
    earlier = list(book.texts.passages(old).values()) if book.texts and old else []
    sections = [_section_row(schedule, key, each, earlier) for key, each in schedule.unconfirmed_sections.items()]
    # The changed rules are cited without their passages, since the new text need not be among the official ones.
    rules = rule_changes(RuleBook(book.schedules, book.gaps), old, schedule) if old else ()
    return Review(
        schedule, old, tuple(sorted(terms, key=lambda row: not row.unconfirmed)), tuple(sections), tuple(rules)
    )


def _compared_with(book: RuleBook, schedule: Schedule) -> Schedule | None:
    """A file that takes the place of a shipped schedule is compared with that one."""
    name = schedule.nearest or schedule.extends or ""
    found = book.find(name)
    return load_book().find(name) if found is schedule else found


def _term_row(schedule: Schedule, old: Schedule | None, name: str, term: Term) -> TermRow:
    before = old.terms.get(name) if old else None
    steps = steps_in_force(schedule, term)
    is_same = before is not None and len(steps) == 1 and is_same_value(before.steps[-1].value, steps[0].value)
    # Such a value only holds the term's place.
    is_absent = bool(term.unconfirmed) and not term.passage
    return TermRow(
        name=name,
        about=catalogue().terms[name].about,
        unit=term.unit,
        section=term.section,
        old=stated(old, before) if old and before else "",
        new="" if is_absent else stated(schedule, term),
        passage=term.passage,
        unconfirmed=term.unconfirmed,
        changed=not is_same and not is_absent,
    )


def _section_row(schedule: Schedule, key: str, section: Section, earlier: list[str]) -> SectionRow:
    return SectionRow(
        key=key,
        heading=section.heading,
        provision=schedule.provision(key, schedule.start),
        rules=tuple(name for name, cited in schedule.rules.items() if key in cited),
        governs=section.governs,
        unconfirmed=section.unconfirmed,
        passage=section.passage,
        changed_words=_changed_words(section.passage, earlier),
    )


def _changed_words(passage: str, earlier: list[str]) -> str:
    """Against the earlier section that is most like it. Empty where none is much like it."""
    new = passage.split()
    versions = [re.sub(r"^\d[\d.]* ", "", each).split() for each in earlier]
    matchers = [SequenceMatcher(None, _bare(old), _bare(new), autojunk=False) for old in versions]
    likely = sorted(zip(matchers, versions, strict=True), key=lambda pair: -pair[0].quick_ratio())[:4]
    closest = max(likely, key=lambda pair: pair[0].ratio(), default=None)
    if closest is None or not _LEAST_ALIKE <= closest[0].ratio() < 1:
        return ""
    return " ".join(_marked(*closest, new))


def _bare(words: list[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", word.lower()) for word in words]


def _marked(matcher: SequenceMatcher[str], old: list[str], new: list[str]) -> Iterator[str]:
    for kind, old_start, old_end, start, end in matcher.get_opcodes():
        if kind == "equal":
            same = new[start:end]
            yield from same if len(same) <= 2 * _CONTEXT else (*same[:_CONTEXT], "…", *same[-_CONTEXT:])
            continue
        if old_end > old_start:
            yield f"[-{' '.join(old[old_start:old_end])}-]"
        if end > start:
            yield f"{{+{' '.join(new[start:end])}+}}"
