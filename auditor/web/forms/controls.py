"""Makes a form's controls from a model's fields, and turns values into the text of a control and back."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from auditor.case.terms.fields import choice_label
from auditor.core.clock import Month

Kind = Literal["choice", "presence", "text", "paragraph", "number", "month", "day", "moment", "time", "lines", "pairs"]

# In the text of a control of pairs, each line holds a key and a value with this between them.
PAIR_SEPARATOR = "\t"
_LONGEST_LINE = 300
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]{1,30}|[0-9]{1,3}(?:,[0-9]{3}){1,9})(?:\.[0-9]{0,30})?|\.[0-9]{1,30})")
_YES_OR_NO = {"true": "Yes", "false": "No"}
_KINDS: dict[object, Kind] = {
    Decimal: "number",
    int: "number",
    Month: "month",
    date: "day",
    datetime: "moment",
    time: "time",
    str: "text",
}


@dataclass(frozen=True)
class Control:
    """One key of a table. It takes the `choices` by name. `items` is the kind of a list's or map's values."""

    key: str
    label: str
    help: str
    kind: Kind
    required: bool
    default: str
    choices: Mapping[str, str]
    items: Kind = "text"

    def value(self, text: str) -> Any:
        """What the file should hold, or None to leave the key out. Raises ValueError with the cure."""
        if not text:
            return None
        if self.choices.keys() == _YES_OR_NO.keys() and text in _YES_OR_NO:
            return text == "true"
        if self.spelt(text) in self.choices:
            return self.spelt(text)
        if self.kind == "lines":
            return [_parsed(self.items, line.strip()) for line in text.splitlines() if line.strip()]
        if self.kind == "pairs":
            rows = [line.partition(PAIR_SEPARATOR) for line in text.splitlines()]
            if len({key for key, _, _ in rows}) < len(rows):
                raise ValueError("Two rows are for the same thing. Keep one.")
            return {key: _parsed(self.items, value) for key, _, value in rows}
        return _parsed(self.kind, text)

    def takes(self, text: str) -> bool:
        """Whether the text is a value of its kind, written as the control itself would write it."""
        try:
            return text_of(Month.parse(text) if self.kind == "month" else self.value(text)) == text
        except ValueError:
            return False

    def spelt(self, text: str) -> str:
        """The choice that the text names, in whatever letter case; or else the text."""
        return next((choice for choice in self.choices if choice.lower() == text.lower()), text)

    def in_words(self, text: str) -> str:
        return self.choices.get(text) or text.replace(PAIR_SEPARATOR, ": ").replace("\n", "; ")


def text_of(value: Any) -> str:
    """A value of a TOML file as a control shows it."""
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case Decimal():
            return f"{value:f}" if value.is_finite() and abs(value.adjusted()) < _LONGEST_LINE else str(value)
        case datetime():
            return value.isoformat(" ", "seconds" if value.second else "minutes")
        case list():
            return "\n".join(map(text_of, value))
        case dict():
            return "\n".join(f"{key}{PAIR_SEPARATOR}{text_of(each)}" for key, each in value.items())
    return str(value).strip()


@cache
def controls_of(model: type[BaseModel]) -> dict[str, Control]:
    """By key. A field that holds tables is no control: `tables_of` gives those."""
    fields = _fields(model)
    return {key: _control(key, field) for key, field in fields.items() if key not in tables_of(model)}


@dataclass(frozen=True)
class Table:
    """A table within a file, or with `is_list` a list of them."""

    key: str
    label: str
    help: str
    model: type[BaseModel]
    is_list: bool
    is_optional: bool

    @property
    def presence(self) -> Control:
        return Control(self.key, self.label, self.help, "presence", True, "", _YES_OR_NO)


@cache
def tables_of(model: type[BaseModel]) -> dict[str, Table]:
    tables = {}
    for key, field in _fields(model).items():
        held = _main_type(field.annotation)
        is_list = get_origin(held) is list
        inner = _main_type(get_args(held)[0]) if is_list else held
        if isinstance(inner, type) and get_origin(inner) is None and issubclass(inner, BaseModel):
            tables[key] = Table(key, _label(key, field), field.description or "", inner, is_list, field.default is None)
    return tables


def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _label(key: str, field: FieldInfo) -> str:
    return field.title or key.replace("_", " ").capitalize()


def _control(key: str, field: FieldInfo) -> Control:
    held = _main_type(field.annotation)
    kind: Kind = _KINDS.get(held, "choice")
    items: Kind = "text"
    if get_origin(held) in (list, dict):
        kind = "lines" if get_origin(held) is list else "pairs"
        items = _KINDS.get(_main_type(get_args(held)[-1]), "text")
    elif kind == "text" and any((getattr(each, "max_length", 0) or 0) > _LONGEST_LINE for each in field.metadata):
        kind = "paragraph"
    default = "" if field.is_required() or field.default_factory else text_of(field.default)
    choices = _YES_OR_NO if held is bool else _named_choices(field)
    return Control(key, _label(key, field), field.description or "", kind, field.is_required(), default, choices, items)


def _named_choices(field: FieldInfo) -> dict[str, str]:
    extra: Any = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    literals = [each for each in _alternatives(field.annotation) if _is_literal(each)]
    values = [str(value) for literal in literals for value in get_args(literal)]
    return {value: extra.get("choices", {}).get(value) or choice_label(value) for value in values}


def _alternatives(annotation: Any) -> Iterator[Any]:
    """The types that a field may hold, without their constraints and without None."""
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _alternatives(member)
    elif annotation is not NoneType:
        yield annotation


def _main_type(annotation: Any) -> Any:
    """Of a field that takes a number or a word, the number."""
    return min(_alternatives(annotation), key=_is_literal)


def _is_literal(annotation: Any) -> bool:
    origin: object = get_origin(annotation)
    return origin is Literal


def _number(text: str) -> int | Decimal:
    digits = text.replace("$", "").replace("−", "-").removesuffix("%").strip()
    if not _NUMBER.fullmatch(digits):
        raise ValueError
    digits = digits.replace(",", "").removesuffix(".")
    return Decimal(digits) if "." in digits else int(digits)


_PARSERS: dict[Kind, tuple[Callable[[str], Any], str]] = {
    "number": (_number, "a number. Write it as 25,000 or 0.0087, with no unit"),
    "day": (date.fromisoformat, "a date. Write it as 2025-06-01"),
    "moment": (datetime.fromisoformat, "a date and time. Write it as 2025-07-14 13:00"),
    "time": (time.fromisoformat, "a time. Write it as 08:45"),
}


def _parsed(kind: Kind, text: str) -> Any:
    if kind not in _PARSERS:
        return text
    parse, wanted = _PARSERS[kind]
    try:
        return parse(text)
    except ValueError:
        raise ValueError(f"'{text[:60]}' is not {wanted}.") from None
