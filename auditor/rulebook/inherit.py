"""Fills in a schedule file from the schedule that it extends."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from auditor.core.errors import InputError, Problem, suggest
from auditor.rulebook.declarations import Declarations
from auditor.rulebook.file import Dropped, Loaded, ScheduleFile, SectionEntry, TermEntry
from auditor.rulebook.schedule import Doubt, KnownAdjustment, Schedule, Section, Step, Term
from auditor.rulebook.services import without_ended_services
from auditor.rulebook.supply import unsupported_checks


class Tables(NamedTuple):
    """The bulk of a schedule."""

    rules: Mapping[str, tuple[str, ...]]
    terms: Mapping[str, Term]
    sections: Mapping[str, Section]


def resolve(loaded: Loaded, base: Schedule | None, declared: Declarations) -> Schedule:
    """The whole schedule that a file describes, given the one that it extends."""
    file = loaded.content
    rules, terms, sections = _inherited(base, file.drop, declared) if base else Tables({}, {}, {})
    if problems := list(_incomplete(loaded, base, terms, declared)):
        raise InputError(problems)
    if base and loaded.from_user:
        terms = {name: _carried_over(term, base, confirmed=file.carry_over) for name, term in terms.items()}
    tables = Tables(
        {**rules, **{name: tuple(cited) for name, cited in file.rules.items()}},
        {**terms, **{name: _term(entry, terms.get(name)) for name, entry in file.terms.items()}},
        {**sections, **{key: _section(key, entry, sections.get(key)) for key, entry in file.sections.items()}},
    )
    if base and loaded.from_user:
        tables = tables._replace(sections={**tables.sections, **_reworded(file, base, tables, declared)})
    schedule = _assemble(loaded, base, tables)
    strays = set(unsupported_checks(schedule, declared)) - set(file.rules)
    return replace(schedule, rules={name: cited for name, cited in schedule.rules.items() if name not in strays})


def _reworded(file: ScheduleFile, base: Schedule, tables: Tables, declared: Declarations) -> dict[str, Section]:
    """The inherited sections that tell of a rule which the file has swapped, stated by the rules that now cite them."""
    rules = {name: declared.rules[name] for name in (*base.rules, *tables.rules) if name in declared.rules}
    now_set = {slot for name in file.rules if name in rules and name not in base.rules for slot in rules[name].sets}
    swapped = [name for name in base.rules if name not in tables.rules and now_set.intersection(rules[name].sets)]
    sections = {}
    for key in {key for name in swapped for key in base.rules[name][:1] if key in tables.sections}:
        citing = [rules[name] for name, cited in tables.rules.items() if key in cited and name in rules]
        if citing and not (key in file.sections and file.sections[key].provision):
            words = " ".join(rule.summary for rule in citing if not rule.corroborates)
            sections[key] = replace(tables.sections[key], provision=words)
    return sections


def _assemble(loaded: Loaded, base: Schedule | None, tables: Tables) -> Schedule:
    file = loaded.content
    family = file.family or (base and base.family)
    title = file.title or (base and base.title)
    assert family and title
    return Schedule(
        id=file.id,
        family=family,
        title=title,
        start=file.start,
        end=file.to,
        rules=tables.rules,
        terms=tables.terms,
        sections=tables.sections,
        file=loaded.name,
        sha256=loaded.sha256,
        from_user=loaded.from_user,
        proposal=file.proposal,
        extends=base.id if base else None,
        supersedes=tuple(file.supersedes),
        aliases=tuple(file.aliases),
        doubts=tuple(Doubt(doubt.start, doubt.to, doubt.note, doubt.successor_likely) for doubt in file.doubts),
        nearest=file.nearest,
        derived=file.derived,
        published=file.published,
        adder_adjustments=tuple(
            KnownAdjustment(known.start, known.to, known.adjustment, known.source, known.doubt)
            for known in file.adder_adjustments
        ),
    )


def _inherited(base: Schedule, drop: Dropped, declared: Declarations) -> Tables:
    """A rule goes with the provision that it cites first. A scan's misprints belong to that scan alone."""
    gone = {key for key in base.sections if any(f"{key}.".startswith(f"{each}.") for each in drop.provisions)}
    remaining = {name: _as_inherited(term) for name, term in base.terms.items() if term.section not in gone}
    return Tables(
        {
            name: tuple(key for key in cited if key not in gone)
            for name, cited in base.rules.items()
            if name not in drop.rules and not gone.intersection(cited[:1])
        },
        {
            name: term
            for name, term in without_ended_services(base.terms, remaining, declared).items()
            if name not in drop.terms
        },
        {
            key: replace(section, printed_heading=None) if section.printed_heading else section
            for key, section in base.sections.items()
            if key not in drop.sections and key not in gone
        },
    )


def _incomplete(
    loaded: Loaded, base: Schedule | None, inherited: Mapping[str, Term], declared: Declarations
) -> Iterator[Problem]:
    file = loaded.content
    name = loaded.name
    for key in ("family", "title"):
        if base is None and getattr(file, key) is None:
            yield Problem(name, f"key {key}", "is missing", "Add it, or name a schedule under extends.")
    if base and file.family not in (None, base.family):
        message = f"is {file.family}, but {base.id} is a {base.family} schedule"
        yield Problem(name, "key family", message, "Extend a schedule of the same family.")
    if file.to and file.to < file.start:
        yield Problem(name, "key to", "is before from", "Correct the dates.")
    for kind, names in file.drop:
        present = getattr(base, "sections" if kind == "provisions" else kind, {})
        for dropped in names:
            if dropped not in present:
                message = f"drops '{dropped}', which {base.id if base else 'a file that extends nothing'} does not have"
                cure = suggest(dropped, present) if kind in ("rules", "terms") else ""
                listing = f"'swpa-audit schedules show {base.id}' lists what it has." if base else "Add extends."
                yield Problem(name, f"key drop.{kind}", message, cure if cure.startswith("Did") else listing)
    for key, entry in file.terms.items():
        stated = {"value": entry.steps or entry.value, "unit": entry.unit, "section": entry.section}
        if key not in inherited and (missing := [part for part, value in stated.items() if value is None]):
            yield Problem(name, f"key terms.{key}", *_not_inherited(key, missing, base, inherited, declared))


def _not_inherited(
    key: str, missing: list[str], base: Schedule | None, inherited: Mapping[str, Term], declared: Declarations
) -> tuple[str, str]:
    known = declared.terms
    if key not in known:
        near = next((cure for each in (inherited, known) if (cure := suggest(key, each)).startswith("Did")), None)
        return "is not a known term", near or "'swpa-audit schedules terms' lists them."
    if base and key in base.terms:
        return "is dropped and also stated", "Keep one, or give it a value, a unit and a section."
    whole = f'{key} = {{ value = ..., unit = "{known[key].unit}", section = "..." }}'
    return f"has no {' or '.join(missing)}", f"It is not inherited, so write {whole}."


def _as_inherited(term: Term) -> Term:
    if not any(step.printed for step in term.steps):
        return term
    return replace(term, steps=tuple(Step(step.start, step.value, source=step.source) for step in term.steps))


def _carried_over(term: Term, base: Schedule, *, confirmed: bool) -> Term:
    origin = term.carried_from or base.id
    reason = term.unconfirmed or ("" if confirmed else f"Nobody has entered it; the value is that of {origin}.")
    return replace(term, carried_from=origin, unconfirmed=reason, passage="")


def _term(entry: TermEntry, inherited: Term | None) -> Term:
    base = inherited or Term((), "", "")
    if entry.steps:
        steps = tuple(
            Step(s.start, s.value, s.printed, s.why, s.source or entry.source)
            for s in sorted(entry.steps, key=lambda s: s.start)
        )
    elif entry.value is not None:
        steps = (Step(None, entry.value, entry.printed, entry.why, entry.source),)
    else:
        steps = tuple(
            replace(step, printed=entry.printed, why=entry.why, source=entry.source or step.source)
            for step in base.steps
        )
    # To state a value, or to write unconfirmed = false, is to vouch for the term.
    vouched = bool(entry.steps) or entry.value is not None or entry.unconfirmed == ""
    return Term(
        steps,
        unit=entry.unit or base.unit,
        section=entry.section or base.section,
        unconfirmed=entry.unconfirmed or ("" if vouched else base.unconfirmed),
        carried_from=None if vouched else base.carried_from,
        passage=entry.passage or "",
    )


def _section(key: str, entry: SectionEntry, inherited: Section | None) -> Section:
    # An unnumbered section is keyed by its heading.
    return replace(inherited or Section(key, ""), **{name: value for name, value in entry if value is not None})
