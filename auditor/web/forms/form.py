"""A form: some keys of one TOML file, each with the text that it shows and the text that the file held."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from werkzeug.datastructures import MultiDict

from auditor.core.errors import Problem
from auditor.web.forms import addresses
from auditor.web.forms.addresses import Address
from auditor.web.forms.controls import PAIR_SEPARATOR, Control, controls_of, tables_of, text_of
from auditor.web.forms.documents import Data, Document

# These are the program's own, and no form asks for them.
_NOT_ASKED = {"format", "unconfirmed"}
_WAS = "was:"
# The choices that say to take the text typed beside them, and to leave the key out.
_TYPED = "*"
_LEFT_OUT = "-"


@dataclass
class Field:
    """`was` is what the file held when the form was made. Only a field whose `text` differs from it is saved.

    A screen folds a field away if it `is_rare`. One that `is_asked` is the point of its form, and needs an answer.
    """

    address: Address
    control: Control
    was: str
    text: str
    error: str = ""
    is_rare: bool = False
    is_asked: bool = False

    @property
    def name(self) -> str:
        return addresses.written(self.address)

    @property
    def table(self) -> str:
        return addresses.written(self.address[:-1])

    @property
    def term(self) -> str:
        """How the contract's list of unconfirmed terms would name it."""
        return ".".join(self.address)

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return [(key, value) for key, _, value in (line.partition(PAIR_SEPARATOR) for line in self.text.splitlines())]

    def offer(self, keys: Iterable[str]) -> None:
        """Adds a blank row to a field of pairs for each key that it lacks. A row that is left blank is not saved."""
        rows = dict.fromkeys(keys, "") | dict(self.pairs)
        self.text = "\n".join(f"{key}{PAIR_SEPARATOR}{value}" for key, value in sorted(rows.items()))


class Section(NamedTuple):
    """The fields of one table. The top of the file has no title."""

    title: str
    fields: list[Field]


@dataclass
class Form:
    """Saving it takes the terms in `confirms` off the contract's unconfirmed ones, and deletes the entry `removes`."""

    document: Document
    fields: list[Field]
    confirms: list[str] = field(default_factory=list)
    removes: Address = ()
    problems: list[Problem] = field(default_factory=list)

    @property
    def is_faulty(self) -> bool:
        return bool(self.problems) or any(each.error for each in self.fields)

    @property
    def sections(self) -> list[Section]:
        """The question whether a table is there opens that table's section."""
        by_table = groupby(self.fields, lambda f: f.address if f.control.kind == "presence" else f.address[:-1])
        return [Section(self._title(table), list(fields)) for table, fields in by_table]

    @property
    def subject(self) -> str:
        """The table that it is about."""
        passed = addresses.tables_along(self.document.model(), self.fields[0].address)
        return passed[0][1].label if passed else self.fields[0].control.label

    @property
    def in_brief(self) -> str:
        given = (each for each in self.fields if each.text != each.control.default)
        return "; ".join(f"{each.control.label}: {each.control.in_words(each.text)}" for each in given)

    def _title(self, table: Address) -> str:
        passed = addresses.tables_along(self.document.model(), table)
        if not passed:
            return ""
        name = addresses.blank_entry(table[-1]).get("id")
        return f"{passed[-1][1].label}: {name}" if name else passed[-1][1].label


def field_at(document: Document, data: Data, address: Address) -> Field:
    control = addresses.control_at(document.model(), address)
    value = addresses.value_at(data, address)
    text = text_of(isinstance(value, dict)) if control.kind == "presence" else control.spelt(text_of(value))
    return Field(address, control, text or control.default, text or control.default)


def form_of(document: Document, data: Data, wanted: Iterable[Address]) -> Form:
    return Form(document, [field_at(document, data, address) for address in dict.fromkeys(wanted)])


def keys_under(document: Document, table: Address, *, nested: bool = False) -> Iterator[Address]:
    """The table's own keys. With `nested`, also those of the tables within it, but for lists."""
    model = addresses.model_at(document.model(), table)
    yield from ((*table, key) for key in controls_of(model) if key not in _NOT_ASKED)
    for key, inner in tables_of(model).items():
        if nested and not inner.is_list:
            yield from keys_under(document, (*table, key), nested=True)


def posted_form(document: Document, posted: MultiDict[str, str]) -> Form:
    """Raises LookupError if it names a key that the file cannot have."""
    fields = []
    for name in (key.removeprefix(_WAS) for key in posted if key.startswith(_WAS)):
        address = addresses.parsed(name)
        control = addresses.control_at(document.model(), address)
        fields.append(Field(address, control, _tidied(posted[_WAS + name]), _posted_text(posted, name, control)))
    return Form(document, fields, posted.getlist("confirm"), addresses.parsed(posted.get("remove", "")))


def _posted_text(posted: MultiDict[str, str], name: str, control: Control) -> str:
    if control.kind == "pairs":
        rows = zip(posted.getlist(f"key:{name}"), posted.getlist(name), strict=False)
        return "\n".join(f"{key.strip()}{PAIR_SEPARATOR}{value.strip()}" for key, value in rows if value.strip())
    # A box that is not ticked sends nothing, so a hidden "false" goes before it.
    text = (posted.getlist(name) or [""])[-1]
    if control.choices:
        text = {_TYPED: posted.get(f"typed:{name}", ""), _LEFT_OUT: ""}.get(text, text)
    return _tidied(text)


def _tidied(text: str) -> str:
    return text.replace("\r\n", "\n").strip()
