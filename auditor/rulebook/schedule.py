"""A rate schedule as the rules see it: dates, terms, and which rules apply under which section."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Literal, TypeAlias

from auditor.core.charges import CHARGES
from auditor.core.money import number, price
from auditor.core.text import listed

Family = Literal["peaking", "transmission", "excess_energy"]
# Also the order in which a charge that two schedules carry is assigned to one.
FAMILIES: tuple[Family, ...] = ("peaking", "transmission", "excess_energy")

Coverage = Literal["encoded", "input", "not_checkable"]
Value: TypeAlias = Decimal | bool | time | str | tuple[str, ...] | tuple[int, ...]

PLACEHOLDER = re.compile(r"\{([a-z0-9_]+)\}")
PERIOD = "period"
UNCONFIRMED = "[not confirmed]"
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTH_NUMBERS = {name.lower(): count for count, name in enumerate(MONTHS, 1)}


@dataclass(frozen=True)
class Step:
    """A term's value from a day on. `printed` and `why` record a figure that differs from its scanned text.

    `source` names the document that gives a figure which the schedule itself does not print.
    """

    start: date | None
    value: Value
    printed: str | None = None
    why: str | None = None
    source: str | None = None


@dataclass(frozen=True)
class Term:
    """A rate, threshold or list that a section sets.

    `unconfirmed` says why nobody has vouched for the value, which then only holds the term's place and prices nothing.
    `carried_from` names the schedule whose value a user's file inherited without stating it.
    `passage` is the part of the official text from which an import took the value.
    """

    steps: tuple[Step, ...]
    unit: str
    section: str
    unconfirmed: str = ""
    carried_from: str | None = None
    passage: str = ""

    def step_on(self, day: date) -> Step:
        """The step in force; a day before every step takes the first."""
        for step in reversed(self.steps):
            if step.start is None or step.start <= day:
                return step
        return self.steps[0]

    def on(self, day: date) -> Value:
        return self.step_on(day).value


@dataclass(frozen=True)
class Section:
    """A section in our own words. `{term}` in `provision` stands for that term's value, and `{period}` for the dates.

    `printed_heading` is the heading as a scan garbles it, where that is needed to find the passage.
    `unconfirmed` says why the section's rules may not be those of the text. Until the user confirms them, no bill is
    accused on a charge in `governs`. `passage` is the official text that an import left for that review.
    """

    heading: str
    provision: str
    coverage: Coverage = "encoded"
    reason: str = ""
    printed_heading: str | None = None
    unconfirmed: str = ""
    governs: tuple[str, ...] = tuple(CHARGES)
    passage: str = ""


@dataclass(frozen=True)
class Doubt:
    """Days for which it is only inferred that the schedule was in force.

    With `successor_likely`, another schedule, whose text the book lacks, had probably replaced it by then.
    """

    start: date
    end: date | None
    note: str
    successor_likely: bool = False


@dataclass(frozen=True)
class KnownAdjustment:
    """A published adjustment of the purchased power adder, in $/kWh."""

    start: date
    end: date | None
    adjustment: Decimal
    source: str
    doubt: str = ""


@dataclass(frozen=True, eq=False)
class Schedule:
    """One schedule, with all that it inherits filled in. `end` is the printed end; a successor may come sooner.

    `derived` says how the schedule was worked out from the one that it extends, where its own text is not at hand.
    `nearest` is the schedule that an import matched its text with. `published` says where that text is published.
    """

    id: str
    family: Family
    title: str
    start: date
    end: date | None
    rules: Mapping[str, tuple[str, ...]]
    terms: Mapping[str, Term]
    sections: Mapping[str, Section]
    file: str
    sha256: str
    from_user: bool = False
    proposal: bool = False
    extends: str | None = None
    supersedes: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    adder_adjustments: tuple[KnownAdjustment, ...] = ()
    nearest: str | None = None
    derived: str = ""
    published: str = ""

    @property
    def period(self) -> str:
        return f"from {self.start}{f' to {self.end}' if self.end else ''}"

    @property
    def unconfirmed_terms(self) -> dict[str, Term]:
        return {name: term for name, term in self.terms.items() if term.unconfirmed}

    @property
    def unconfirmed_sections(self) -> dict[str, Section]:
        return {key: section for key, section in self.sections.items() if section.unconfirmed}

    def sections_in_order(self) -> list[tuple[str, Section]]:
        """Numbered sections by their numbers, after the others, wherever inheritance has put them."""

        def number_of(entry: tuple[str, Section]) -> list[int]:
            parts = entry[0].split(".")
            return [int(part) for part in parts] if all(part.isdecimal() for part in parts) else []

        return sorted(self.sections.items(), key=number_of)

    def provision(self, section: str, day: date) -> str:
        """The section's statement with the figures in force on a day."""

        def figure(match: re.Match[str]) -> str:
            if match[1] == PERIOD:
                return self.period
            term = self.terms.get(match[1])
            if term is None:
                return match[0]
            return UNCONFIRMED if term.unconfirmed else in_words(term.on(day), term.unit) or "none"

        return PLACEHOLDER.sub(figure, self.sections[section].provision)


@dataclass(frozen=True)
class Notice:
    """A Federal Register document that probably holds texts which the book lacks, for the days `start` to `end`."""

    number: str
    holds: str
    families: tuple[Family, ...]
    start: date
    end: date
    citation: str = ""

    def __str__(self) -> str:
        return f"FR Doc. {self.number} ({'; '.join(filter(None, (self.citation, self.holds)))})"


@dataclass(frozen=True)
class Gap:
    """A period whose schedules are known by name only, with the notices that probably hold their texts."""

    family: Family
    ids: tuple[str, ...]
    start: date
    end: date
    note: str
    notices: tuple[Notice, ...] = ()
    # The day on which each of the later schedules took effect, by its id.
    began: tuple[tuple[str, date], ...] = ()


def in_words(value: Value, unit: str) -> str:
    """A term's value as a sentence would hold it; the sentence supplies the unit, but for dollars."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        if unit == "year":
            return f"{value:f}"
        if unit == "month" and value in range(1, len(MONTHS) + 1):
            return MONTHS[int(value) - 1]
        if unit == "$":
            return f"${number(value)}"
        return price(value) if unit.startswith("$") else number(value)
    if isinstance(value, time):
        return value.strftime("%H:%M")
    if isinstance(value, str):
        return value
    return listed((MONTHS[item - 1] if isinstance(item, int) else item.replace("_", " ") for item in value), most=99)
