"""A doubt about a file that a setting can settle. The cure in a message and the local page are both made from it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import groupby
from typing import Literal

from auditor.core.text import printable

INPUTS = "inputs.toml"
_MOST_SPELT_OUT = 4

Section = Literal["files", "meter_ids", "wording"]


@dataclass(frozen=True)
class Choice:
    """One answer, and the keys that it sets in a `section` of inputs.toml. `preview` shows what it would read."""

    label: str
    settings: Mapping[str, object] = field(hash=False)
    preview: tuple[str, ...] = ()
    section: Section = "files"

    @property
    def assignments(self) -> list[str]:
        return [f"{_key(key)} = {_value(value)}" for key, value in self.settings.items()]


@dataclass(frozen=True)
class Typed:
    """A key whose value the user has to type, such as a month. A number as `example` means that it takes a number."""

    key: str
    example: str | int

    def choice(self, text: str) -> Choice:
        try:
            value = text.strip() if isinstance(self.example, str) else Decimal(text)
        except InvalidOperation:
            # Left as text, it is refused with the key's own message when the answer is saved.
            value = text
        return Choice(text, {self.key: value})


@dataclass(frozen=True)
class Question:
    """`advice` is a cure that needs no setting, and `preview` holds first values from the file.

    A reader leaves `file`, `match` and `blocking` to its log. A `blocking` question is one that the file is refused
    for. Any other is about something that was assumed, or that leaves findings undetermined.
    """

    text: str
    choices: tuple[Choice, ...] = ()
    preview: tuple[str, ...] = ()
    typed: Typed | None = None
    advice: str = ""
    file: str = ""
    match: str = ""
    blocking: bool = False

    def about(self, file: str, match: str = "") -> "Question":
        """The same question about one file. `match` is how inputs.toml names it, if not by the same name."""
        return replace(self, file=file, match=match or file)

    def showing(self, *preview: str) -> "Question":
        return replace(self, preview=preview)

    def advising(self, advice: str) -> "Question":
        return replace(self, advice=advice)

    @property
    def keys(self) -> list[str]:
        """The settings that decide it."""
        keys = [key for choice in self.choices for key in choice.settings]
        return list(dict.fromkeys([*keys, self.typed.key] if self.typed else keys))

    def entry(self, choice: Choice) -> str:
        """The text that an answer adds to inputs.toml."""
        head = ["[[files]]", f"match = {_value(self.match)}"] if choice.section == "files" else [f"[{choice.section}]"]
        return "".join(f"{line}\n" for line in (*head, *choice.assignments))

    @property
    def cure(self) -> str:
        options: dict[Section, list[str]] = {}
        for (section, _), alike in groupby(self.choices, lambda choice: (choice.section, list(choice.settings))):
            options.setdefault(section, []).extend(_alternatives(list(alike)))
        if self.typed:
            example = f"{self.typed.key} = {_value(self.typed.example)}"
            options.setdefault("files", []).append(f"{self.typed.key}, as in {example}")
        sentences = [f"It has {'; '.join(self.preview)}." if self.preview else "", self.advice]
        for at, (section, each) in enumerate(options.items()):
            place = f"[[files]] with match = {_value(self.match)}" if section == "files" else f"[{section}]"
            sentences.append(f"{'Or in' if at else 'In'} {INPUTS}, under {place}, set {' or '.join(each)}.")
        return " ".join(filter(None, sentences))


def _alternatives(choices: list[Choice]) -> list[str]:
    """Many plain values of one key are listed after it."""
    values = [value for choice in choices for value in choice.settings.values()]
    plain = len(values) == len(choices) and all(isinstance(value, str) for value in values)
    if len(choices) > _MOST_SPELT_OUT and plain and not any(choice.preview for choice in choices):
        return [f"{_key(next(iter(choices[0].settings)))} to one of {', '.join(map(_value, values))}"]
    return list(map(_in_words, choices))


def _in_words(choice: Choice) -> str:
    assignments = " and ".join(choice.assignments)
    # A label that only repeats the setting is left out.
    said = (
        []
        if ("columns" in choice.settings and choice.preview) or f'"{choice.label}"' in assignments
        else [choice.label]
    )
    if choice.preview:
        said.append("; ".join(choice.preview))
    return f"{assignments} ({': '.join(said)})" if said else assignments


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z][A-Za-z_]*", key) else _value(key)


def _value(value: object) -> str:
    """A value as TOML writes it on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_value(each)}' for key, each in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Decimal | date):
        return str(value)
    return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)
