"""The format of a schedule file, and how one that extends another is filled in."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, TypeAdapter, WithJsonSchema, model_validator

from auditor.case.fields import Day, Flag, Name, Number, Text
from auditor.errors import InputError, Problem, suggest
from auditor.rulebook.schedule import Coverage, Doubt, Family, KnownAdjustment, Schedule, Section, Step, Term, Value
from auditor.tomlfile import Table, read_toml, validate

FORMAT = 1
_NUMBER: TypeAdapter[Decimal] = TypeAdapter(Number)


def _value(given: Any) -> Value:
    if isinstance(given, bool | time | str):
        return given
    if isinstance(given, list) and len(kinds := {type(item) for item in given}) <= 1 and kinds <= {str, int}:
        return tuple(given)
    try:
        return _NUMBER.validate_python(given)
    except ValueError:
        raise ValueError("is not a usable value. Give a number, true or false, a time, or a list") from None


def _first_of_month(day: Any) -> Any:
    if day.day != 1:
        raise ValueError(f"{day} is within a month, and a month has one set of rates. Use the first day of a month")
    return day


def _id(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}", text):
        raise ValueError(f"'{text}' cannot name a schedule. Use up to 40 letters, digits and hyphens, such as P-27")
    return text


_VALUE_SCHEMA = {"type": ["number", "boolean", "string", "array"]}
GivenValue = Annotated[Value, PlainValidator(_value), WithJsonSchema(_VALUE_SCHEMA)]
FirstOfMonth = Annotated[Day, AfterValidator(_first_of_month)]
ScheduleId = Annotated[str, AfterValidator(_id)]


class StepEntry(Table):
    start: FirstOfMonth = Field(alias="from")
    value: GivenValue
    printed: Text | None = None
    why: Text | None = None


class TermEntry(Table):
    """A rate or condition: one `value`, or dated `steps`. What is left out comes from the extended schedule."""

    value: GivenValue | None = None
    steps: Annotated[list[StepEntry], Field(min_length=1)] | None = None
    unit: Name | None = None
    section: Name | None = None
    printed: Text | None = None
    why: Text | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.value is not None and self.steps:
            raise ValueError("has both a value and steps. Keep one")
        if any(entry.printed and not entry.why for entry in (self, *(self.steps or ()))):
            raise ValueError("records what was printed but not why we differ. Add why")
        if self.steps and len({step.start for step in self.steps}) < len(self.steps):
            raise ValueError("has two steps from the same day. Keep one")
        return self


class SectionEntry(Table):
    """A section's heading, its provision in plain words, and whether it is checked."""

    heading: Name | None = None
    provision: Text | None = None
    coverage: Coverage | None = None
    reason: Text | None = None
    printed_heading: Text | None = None


class Dropped(Table):
    """What the extended schedule has and this one lacks."""

    rules: list[Name] = Field(default_factory=list)
    terms: list[Name] = Field(default_factory=list)
    sections: list[Name] = Field(default_factory=list)


class DoubtEntry(Table):
    start: Day = Field(alias="from")
    to: Day | None = None
    note: Text


class AdjustmentEntry(Table):
    start: Day = Field(alias="from")
    to: Day | None = None
    adjustment: Number
    source: Text
    doubt: Text = ""


class ScheduleFile(Table):
    """A rate schedule. With `extends`, it inherits family, title, rules, terms and sections, and nothing else."""

    format: Literal[1]
    id: ScheduleId
    extends: ScheduleId | None = None
    family: Family | None = None
    title: Name | None = None
    start: FirstOfMonth = Field(alias="from")
    to: Day | None = None
    proposal: Flag = False
    supersedes: list[ScheduleId] = Field(default_factory=list)
    aliases: list[ScheduleId] = Field(default_factory=list)
    doubts: list[DoubtEntry] = Field(default_factory=list)
    adder_adjustments: list[AdjustmentEntry] = Field(default_factory=list)
    drop: Dropped = Field(default_factory=Dropped)
    rules: dict[str, list[Name]] = Field(default_factory=dict)
    terms: dict[str, TermEntry] = Field(default_factory=dict)
    sections: dict[str, SectionEntry] = Field(default_factory=dict)


@dataclass(frozen=True)
class Loaded:
    """A file as written, before anything is inherited."""

    content: ScheduleFile
    name: str
    sha256: str
    from_user: bool


def read_schedule_file(path: Path, *, from_user: bool) -> Loaded:
    data = read_toml(path, path.name)
    if isinstance(stated := data.get("format"), int) and stated > FORMAT:
        message = f"is format {stated}, and this version reads format {FORMAT}"
        raise InputError([Problem(path.name, "key format", message, "Upgrade swpa-auditor.")])
    content = validate(ScheduleFile, data, path.name)
    return Loaded(content, path.name, hashlib.sha256(path.read_bytes()).hexdigest(), from_user)


def resolve(loaded: Loaded, base: Schedule | None) -> Schedule:
    """The whole schedule that a file describes, given the one that it extends."""
    file = loaded.content
    rules = {name: cited for name, cited in (base.rules if base else {}).items() if name not in file.drop.rules}
    # A scan's misprints belong to that scan alone.
    terms = {name: _as_inherited(term) for name, term in (base.terms if base else {}).items()}
    terms = {name: term for name, term in terms.items() if name not in file.drop.terms}
    sections = {
        key: replace(section, printed_heading=None) if section.printed_heading else section
        for key, section in (base.sections if base else {}).items()
        if key not in file.drop.sections
    }
    family, title = file.family or (base and base.family), file.title or (base and base.title)
    if problems := list(_incomplete(loaded, base, terms)):
        raise InputError(problems)
    assert family and title
    rules |= {name: tuple(cited) for name, cited in file.rules.items()}
    terms |= {name: _term(entry, terms.get(name)) for name, entry in file.terms.items()}
    sections |= {key: _section(key, entry, sections.get(key)) for key, entry in file.sections.items()}
    return Schedule(
        id=file.id,
        family=family,
        title=title,
        start=file.start,
        end=file.to,
        rules=rules,
        terms=terms,
        sections=sections,
        file=loaded.name,
        sha256=loaded.sha256,
        from_user=loaded.from_user,
        proposal=file.proposal,
        extends=base.id if base else None,
        supersedes=tuple(file.supersedes),
        aliases=tuple(file.aliases),
        doubts=tuple(Doubt(doubt.start, doubt.to, doubt.note) for doubt in file.doubts),
        adder_adjustments=tuple(
            KnownAdjustment(known.start, known.to, known.adjustment, known.source, known.doubt)
            for known in file.adder_adjustments
        ),
    )


def _incomplete(loaded: Loaded, base: Schedule | None, inherited: dict[str, Term]) -> Iterator[Problem]:
    file, name = loaded.content, loaded.name
    for key in ("family", "title"):
        if base is None and getattr(file, key) is None:
            yield Problem(name, f"key {key}", "is missing", "Add it, or name a schedule under extends.")
    if file.to and file.to < file.start:
        yield Problem(name, "key to", "is before from", "Correct the dates.")
    for kind in ("rules", "terms", "sections"):
        present = getattr(base, kind, {})
        for dropped in getattr(file.drop, kind):
            if dropped not in present:
                message = f"drops '{dropped}', which the extended schedule does not have"
                yield Problem(name, f"key drop.{kind}", message, suggest(dropped, present))
    for key, entry in file.terms.items():
        stated = {"value": entry.steps or entry.value, "unit": entry.unit, "section": entry.section}
        if key not in inherited and (missing := [part for part, value in stated.items() if value is None]):
            near = suggest(key, inherited)
            cure = (
                near if near.startswith("Did") else "A term that is not inherited needs a value, a unit and a section."
            )
            yield Problem(name, f"key terms.{key}", f"has no {' or '.join(missing)}", cure)


def _as_inherited(term: Term) -> Term:
    if not any(step.printed for step in term.steps):
        return term
    return replace(term, steps=tuple(Step(step.start, step.value) for step in term.steps))


def _term(entry: TermEntry, inherited: Term | None) -> Term:
    base = inherited or Term((), "", "")
    if entry.steps:
        steps = tuple(Step(s.start, s.value, s.printed, s.why) for s in sorted(entry.steps, key=lambda s: s.start))
    elif entry.value is not None:
        steps = (Step(None, entry.value, entry.printed, entry.why),)
    else:
        steps = tuple(replace(step, printed=entry.printed, why=entry.why) for step in base.steps)
    return Term(steps, entry.unit or base.unit, entry.section or base.section)


def _section(key: str, entry: SectionEntry, inherited: Section | None) -> Section:
    # An unnumbered section is keyed by its heading.
    return replace(inherited or Section(key, ""), **{name: value for name, value in entry if value is not None})
