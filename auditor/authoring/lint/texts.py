"""Proves a schedule file against its official text: each section is there, and each figure stands in its section."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import time
from decimal import Decimal

from auditor.authoring.lint.remark import Remark, fault
from auditor.rulebook.schedule import MONTH_NUMBERS, Schedule, Step, Value, in_words
from auditor.rulebook.texts.folder import Texts

_NUMERAL = re.compile(r"(?<![\d.])(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|(?<![\d.])\.\d+")
_MEGA = re.compile(r"\s*\)?\s*(?:MW|mega)", re.IGNORECASE)
_ONE_MEGA = re.compile(r"\b(?:nearest|whole|next|full)\s+(?:\w+\s+)?(?:MW|mega)", re.IGNORECASE)
_FREE = re.compile(r"\bno\s+(?:\w+\s+)?charge", re.IGNORECASE)
_FRACTION = re.compile(r"(?<![\d/])(\d)/([1-9])(?![\d/])")
_WHOLE = re.compile(r"\bthe\s+(?:total|whole|full)\b", re.IGNORECASE)
_CARDINALS = "zero one two three four five six seven eight nine ten eleven twelve"
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
NUMBER_WORDS = {
    **{word: count for count, word in enumerate(_CARDINALS.split())},
    **{word: count for count, word in enumerate(_ORDINALS.split(), 1)},
    "once": 1,
    "twice": 2,
    "fifteen": 15,
    "twenty": 20,
    "thirty": 30,
    "forty": 40,
    "fifty": 50,
    "sixty": 60,
    "seventy": 70,
    "eighty": 80,
    "ninety": 90,
}


def text_remarks(schedule: Schedule, texts: Texts) -> Iterator[Remark]:
    if (path := texts.path(schedule)) is None:
        message = f"cannot be proved: {texts.folder} has no {schedule.id}.txt"
        yield fault("text", schedule, "", message, "Put the schedule's text there, or name the schedules to lint.")
        return
    passages = texts.passages(schedule)
    for key in schedule.sections:
        if not passages.get(key):
            cure = "Correct it, drop it, or give the heading as the text has it in printed_heading."
            yield fault("text", schedule, f'sections."{key}"', f"is not in {path.name}", cure)
    for name, term in schedule.terms.items():
        passage = None if term.unconfirmed else passages.get(term.section)
        for step in term.steps:
            if passage and not step.source and not _stands_in(passage, step, term.unit):
                sought = f"the misprint '{step.printed}'" if step.printed else in_words(step.value, term.unit)
                message = f"{sought} is not in section '{term.section}' of {path.name}"
                cure = (
                    "Correct the figure or its section. For a misprint add printed and why; if from elsewhere, source."
                )
                yield fault("text", schedule, f"terms.{name}", message, cure)


def _stands_in(passage: str, step: Step, unit: str) -> bool:
    if step.printed:
        return "".join(step.printed.split()) in "".join(passage.split())
    # A scan puts accents where there are none.
    plain = "".join(letter for letter in unicodedata.normalize("NFD", passage) if not unicodedata.combining(letter))
    return _is_printed(step.value, unit, plain)


def _is_printed(value: Value, unit: str, passage: str) -> bool:
    if isinstance(value, Decimal):
        return value in _figures(passage, unit)
    if isinstance(value, time):
        hours = f"{value.hour}|{value.hour % 12 or 12}"
        return bool(re.search(rf"\b0?(?:{hours}):{value.minute:02d}\b", passage))
    if isinstance(value, tuple) and value and unit == "months of the year":
        return _has_months(passage, {int(month) for month in value})
    # A flag or a list of words is an interpretation of the text, not a figure in it.
    return True


def _figures(passage: str, unit: str) -> set[Decimal]:
    """Every figure in a passage that could be of this unit. Money is always printed in numerals."""
    numerals = [(Decimal(found[0].replace(",", "")), found.end()) for found in _NUMERAL.finditer(passage)]
    if unit.startswith("$"):
        return {value for value, _ in numerals} | ({Decimal(0)} if _FREE.search(passage) else set())
    words = [(found[0].lower(), found.end()) for found in re.finditer(r"[A-Za-z]+", passage)]
    if unit == "month":
        return {Decimal(MONTH_NUMBERS[word]) for word, _ in words if word in MONTH_NUMBERS}
    numerals += [(Decimal(NUMBER_WORDS[word]), end) for word, end in words if word in NUMBER_WORDS]
    figures = {value for value, _ in numerals}
    if unit in ("kW", "kWh"):
        figures |= {value * 1000 for value, end in numerals if _MEGA.match(passage, end)}
        figures |= {Decimal(1000)} if _ONE_MEGA.search(passage) else set()
    if unit == "%":
        figures |= {value * 100 for value in figures if value < 1}
        fractions = [Decimal(over) * 100 / Decimal(under) for over, under in _FRACTION.findall(passage)]
        # A table of fractions gives its last row in words.
        figures |= {*fractions, *([Decimal(100)] if fractions and _WHOLE.search(passage) else [])}
    return figures


def _has_months(passage: str, months: set[int]) -> bool:
    """Whether these months are named in one run. A table's next row may follow with no figure between."""
    named = [MONTH_NUMBERS.get(word) for word in re.findall(r"[a-z]+", passage.lower())]
    order = [month for month in named if month]
    return any(set(order[at : at + len(months)]) == months for at in range(len(order)))
