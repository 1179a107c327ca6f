"""From the text of one schedule to the schedule that it describes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NoReturn

from auditor.authoring.importing import period as dating
from auditor.authoring.importing.changes import governed, lost_charges, reason_to_review
from auditor.authoring.importing.fingerprints import fingerprint, together
from auditor.authoring.importing.known import EFFECTIVE, Known, plain_heading, whole_fingerprint
from auditor.authoring.importing.logic import Logic, chosen_logic
from auditor.authoring.importing.matching import Matching, Part, parts_of
from auditor.authoring.importing.phrases import phrases
from auditor.authoring.importing.provisions import stated_section
from auditor.authoring.importing.terms.choose import chosen_terms
from auditor.authoring.importing.terms.evidence import Evidence
from auditor.authoring.importing.terms.search import search
from auditor.authoring.importing.text.notice import ScheduleText
from auditor.authoring.importing.text.passage import Passage
from auditor.core.charges import CHARGES
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.schedule import Family, Schedule, Section, Term

MOST_CHARACTERS = 150_000
_LONGEST_PASSAGE = 6000
# A text whose name and title tell no service must be this like a known one. Any text must be a little like one.
_PLAINLY_ALIKE = 0.65
_REMOTELY_ALIKE = 0.1


@dataclass(frozen=True)
class Overrides:
    """What the user states in place of what the text gives. `only` names the schedules to take from a notice."""

    id: str | None = None
    family: Family | None = None
    start: date | None = None
    end: date | None = None
    nearest: str | None = None
    proposal: bool = False
    only: tuple[str, ...] = ()


@dataclass(frozen=True)
class Draft:
    """`notes` tell the user what was decided for them. `gone` holds the nearest schedule's sections that it lacks."""

    schedule: Schedule
    replaces: bool
    is_scan: bool
    notes: tuple[str, ...]
    gone: tuple[str, ...]


def draft(text: ScheduleText, book: RuleBook, known: Known, overrides: Overrides) -> Draft:
    """`known` holds the schedules that the text may be matched with."""
    name = overrides.id or text.id
    if not name:
        _refuse("", "holds a schedule whose title gives no name", "Name it, with --id.")
    if len(text.body) > MOST_CHARACTERS:
        _refuse(name, f"runs to more than the limit of {MOST_CHARACTERS:,} characters", "Cut the text at its end.")
    chosen = book.get(overrides.nearest) if overrides.nearest else None
    family = overrides.family or (chosen.family if chosen else _family(text, name, known))
    parts = parts_of(text.body, family, known)
    if not parts:
        _refuse(name, "has no headings that can be found", "Give a copy that keeps its line breaks.")
    is_scan = _is_scan(text, parts)
    period = _period(text, name, family, parts, book, overrides, is_scan=is_scan)
    assert period.start
    whole = together(part.fingerprint for part in parts)
    nearest = _with_a_text(chosen, family, book, known) if chosen else known.nearest(whole, family, period.start)
    if whole.share_in(whole_fingerprint(nearest)) < _REMOTELY_ALIKE and not (chosen or overrides.family):
        _refuse(
            name,
            "is worded like none of Southwestern's schedules",
            "To import it anyway, name a schedule to match it with (--from).",
        )
    matching = Matching(parts, nearest, known)
    found = search(matching, period.start, period.end)
    logic = chosen_logic(matching, found)
    homes = {rule: cited[0].key for rule, cited in logic.rules.items()}
    terms = chosen_terms(matching, homes, found, (period.start, period.end), is_scan=is_scan)
    used = {term: evidence for term, evidence in found.items() if term in terms}
    schedule = Schedule(
        id=name,
        family=family,
        title=nearest.title if is_scan or not text.title else text.title,
        start=period.start,
        end=period.end,
        rules={rule: tuple(part.key for part in cited) for rule, cited in logic.rules.items()},
        terms=terms,
        sections=_sections(matching, logic, terms, used, period.doubt),
        file="",
        sha256="",
        from_user=True,
        proposal=overrides.proposal,
        supersedes=() if is_scan else text.supersedes,
        nearest=nearest.id,
        published=text.published,
    )
    schedule = _placed(schedule, book, period.notes)
    shipped = book.find(schedule.id)
    gone = tuple(section.key for section in matching.gone)
    return Draft(schedule, bool(shipped and not shipped.from_user), is_scan, tuple(period.notes), gone)


def _refuse(name: str, message: str, cure: str) -> NoReturn:
    raise InputError([Problem("", name and f"schedule {name}", message, cure)])


def _is_scan(text: ScheduleText, parts: list[Part]) -> bool:
    """A long text may have a typing error or two and be no scan."""
    slips = {word for part in parts for word in part.passage.slips}
    return text.has_scan_marks or len(slips) > min(2, len(text.body) // 4000)


def _family(text: ScheduleText, name: str, known: Known) -> Family:
    """By its title, or the letters of its name, or its wording."""
    title = plain_heading(text.title)
    for family, words in phrases().families.items():
        if re.search(words, title):
            return family
    for schedule in known.schedules:
        if schedule.id.partition("-")[0] == name.partition("-")[0].upper():
            return schedule.family
    whole = fingerprint(Passage(text.body, phrases().speller).plain)
    closest = max(known.schedules, key=lambda each: whole.likeness(whole_fingerprint(each)))
    if whole.likeness(whole_fingerprint(closest)) < _PLAINLY_ALIKE:
        message = "is not for hydro peaking power, non-Federal service or excess energy, as far as its text shows"
        _refuse(name, message, "If it is, name its service (--family).")
    return closest.family


def _with_a_text(chosen: Schedule, family: Family, book: RuleBook, known: Known) -> Schedule:
    """The schedule itself, or the one that it was made from, since matching needs a fingerprint."""
    if chosen.family != family:
        _refuse("", f"{chosen.id} is not a {family.replace('_', ' ')} schedule", "Give --from one of that family.")
    for _ in book.schedules:
        if same := next((each for each in known.schedules if each.id == chosen.id), None):
            return same
        chosen = book.find(chosen.nearest or chosen.extends or "") or chosen
    _refuse("", f"the book has no fingerprint of the text of {chosen.id}", "Give --from a shipped schedule.")


def _period(
    text: ScheduleText,
    name: str,
    family: Family,
    parts: list[Part],
    book: RuleBook,
    overrides: Overrides,
    *,
    is_scan: bool,
) -> dating.Period:
    effective = " ".join(part.passage.plain for part in parts if part.topic == EFFECTIVE)
    period = dating.printed_period(effective, text.extensions.lower(), name, is_scan=is_scan)
    if overrides.start:
        period.start = overrides.start
        period.doubt = ""
    elif not overrides.proposal:
        dating.begin_when_renamed(period, name, book)
    if not period.start and overrides.proposal and (end := book.of_family(family)[-1].end):
        period.start = end + timedelta(days=1)
        period.notes.append(f"The text gives no first day, so the proposal is dated {period.start}.")
    if not period.start:
        _refuse(name, "gives no first day under its heading Effective", "State that day (--start).")
    dating.begin_with_a_month(period)
    if period.end and period.end < period.start and overrides.start:
        period.end = None
    if overrides.end:
        period.end = overrides.end
    elif not overrides.proposal:
        dating.settle_end(period, name, family, book)
    if period.end and period.end < period.start:
        _refuse(
            name, f"would end on {period.end}, before it begins on {period.start}", "State both days (--start, --end)."
        )
    return period


def _sections(
    matching: Matching, logic: Logic, terms: Mapping[str, Term], used: Mapping[str, Evidence], dates_doubt: str
) -> dict[str, Section]:
    sections = {}
    lost = lost_charges(matching)
    for part in matching.parts:
        reason = reason_to_review(part, matching, logic, used)
        section = stated_section(part, matching, logic, terms, is_changed=bool(reason))
        governs = governed(part, matching) if reason else ()
        if part.topic == EFFECTIVE and dates_doubt:
            reason = dates_doubt
            governs = tuple(CHARGES)
        if part is matching.parts[-1] and lost:
            reason = f"The text lacks so much of {matching.nearest.id} that it may be cut short. {reason}".strip()
            governs = tuple(charge for charge in CHARGES if charge in (*lost, *governs))
        if reason:
            passage = part.passage.printed[:_LONGEST_PASSAGE]
            section = replace(section, unconfirmed=reason, governs=governs, passage=passage)
        sections[part.key] = section
    return sections


def _placed(schedule: Schedule, book: RuleBook, notes: list[str]) -> Schedule:
    """Fits the schedule into the book, so that the folder can be loaded whatever the text's name and dates are."""
    shipped = book.find(schedule.id)
    if shipped and not shipped.from_user and not shipped.proposal:
        # To replace it by a later one would leave its first months to its predecessor.
        if schedule.proposal or schedule.start > shipped.start:
            notes.append(
                f"The book has a {shipped.id} in force from {shipped.start}, so this one is a proposal with a name of"
                " its own. If it is a successor, import it under its true name (--id)."
            )
            return replace(schedule, id=f"{schedule.id}-proposed", proposal=True, supersedes=())
        notes.append(f"With this folder, it takes the place of the shipped {shipped.id}.")
        schedule = replace(
            schedule,
            id=shipped.id,
            aliases=shipped.aliases,
            supersedes=(*shipped.supersedes, *schedule.supersedes),
            doubts=shipped.doubts,
            adder_adjustments=shipped.adder_adjustments,
            published=schedule.published or shipped.published,
        )
    others = [each for each in book.of_family(schedule.family) if canonical(each.id) != canonical(schedule.id)]
    rival = next((each for each in others if each.start == schedule.start and not each.derived), None)
    if rival and not schedule.proposal:
        notes.append(
            f"{rival.id} also begins on {schedule.start}, so this one is written as a proposal, which prices no audit."
            " If it was in force, import it with --start and the day on which it took over."
        )
    if rival or schedule.proposal:
        return replace(schedule, proposal=True, supersedes=())
    before = [each.id for each in others if each.start < schedule.start][-1:]
    ended = [name for name in before if (book.get(name).end or date.max) >= Month.of(schedule.start).shift(-1).last_day]
    return replace(schedule, supersedes=tuple(dict.fromkeys([*schedule.supersedes, *ended])))
