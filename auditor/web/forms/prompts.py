"""Turns a need of the audit into the small form that meets it."""

from collections.abc import Mapping

from auditor.core.needs import Need
from auditor.web.forms import addresses
from auditor.web.forms.addresses import NEW_ENTRY, Address
from auditor.web.forms.controls import Table, controls_of, tables_of, text_of
from auditor.web.forms.documents import DOCUMENTS, Data, Document
from auditor.web.forms.draft import unconfirmed
from auditor.web.forms.form import Field, Form, field_at, keys_under

_MOST_MONTHS = 24


def form_for(need: Need, files: Mapping[str, Data]) -> Form | None:
    """None where no term or event would meet the need. `files` holds each file's data by its stem."""
    keys = [tuple(key.split(".")) for key in need.kind.keys]
    keys = [key for key in keys if key[0] in files and key[1:]]
    if not keys:
        return None
    stem = keys[0][0]
    prompt = _Prompt(DOCUMENTS[stem], files[stem], need)
    for key in keys:
        if key[0] == stem:
            prompt.ask(key[1:])
    return prompt.form() if prompt.fields else None


class _Prompt:
    def __init__(self, document: Document, data: Data, need: Need) -> None:
        self.document = document
        self.data = data
        self.need = need
        self.open_terms = unconfirmed(data)
        self.fields: dict[Address, Field] = {}
        self.answered: set[str] = set()

    def form(self) -> Form:
        answered = self.answered | {field.term for field in self.fields.values()}
        return Form(self.document, list(self.fields.values()), [term for term in self.open_terms if term in answered])

    def ask(self, key: Address) -> None:
        table = tables_of(self.document.model()).get(key[0])
        if table and table.is_optional:
            self._ask_of_contract(table, key)
        elif table and table.is_list and key[1:]:
            for entry in self._entries_that_lack(table, key[1]):
                self._add((table.key, entry, key[1]), is_asked=True)
        elif table and table.is_list:
            self._ask_for_entries(table)
        else:
            self._add(key, is_asked=True)

    def _ask_of_contract(self, table: Table, key: Address) -> None:
        """To answer for a term of a contract is also to say that there is such a contract."""
        self.answered.add(table.key)
        is_whole = not key[1:] or table.key not in self.data
        if is_whole:
            self._add((table.key,), is_asked=True)
        for name, control in controls_of(table.model).items():
            # A term that is unconfirmed only through its table would otherwise be confirmed unseen.
            goes_with_table = table.key in self.open_terms and f"{table.key}.{name}" not in self.open_terms
            if (name,) == key[1:] or (control.required and (is_whole or goes_with_table)):
                self._add((table.key, name), is_asked=(name,) == key[1:])

    def _entries_that_lack(self, table: Table, key: str) -> list[str]:
        """The entry of the need's point, or else each one that is silent on the key."""
        present = addresses.entries(self.data.get(table.key))
        if self.need.point and "id" in controls_of(table.model):
            chosen = [each for each in present if text_of(each.get("id")).casefold() == self.need.point.casefold()]
        else:
            chosen = [each for each in present if key not in each]
        return list(map(addresses.entry_name, chosen))

    def _ask_for_entries(self, table: Table) -> None:
        """A list that was drafted is shown whole. Otherwise it is the entry that the need is about, or a new one."""
        self.answered.add(table.key)
        known = self._known(table)
        present = addresses.entries(self.data.get(table.key))
        is_drafted = table.key in self.open_terms
        if not is_drafted:
            present = [each for each in present if known and known == {key: text_of(each.get(key)) for key in known}]
        for entry in present or [{}]:
            name = addresses.entry_name(entry) if entry else NEW_ENTRY
            fields = [self._add(address) for address in keys_under(self.document, (table.key, name))]
            for field in fields:
                field.text = field.text or known.get(field.address[-1], "")
            needs_typing = any(field.control.required and not field.text for field in fields)
            for field in fields if is_drafted or needs_typing else ():
                field.is_rare = not field.control.required and field.text == field.control.default

    def _known(self, table: Table) -> dict[str, str]:
        """What the need itself says of the entry."""
        controls = controls_of(table.model)
        known = {"point": self.need.point or ""}
        for month in self.need.months[:1]:
            known |= {"month": str(month), "year": str(month.year), "from": str(month.first_day)}
        for key in ("year", "from"):
            if self.need.subject and key in controls and controls[key].takes(self.need.subject):
                known[key] = self.need.subject
        return {key: text for key, text in known.items() if text and key in controls and controls[key].takes(text)}

    def _add(self, address: Address, *, is_asked: bool = False) -> Field:
        field = self.fields.setdefault(address, field_at(self.document, self.data, address))
        if is_asked and field.control.kind == "pairs":
            field.offer(map(str, self.need.months[-_MOST_MONTHS:]))
        elif is_asked and field.control.choices and addresses.value_at(self.data, address) is None:
            # A choice that is made beforehand gets confirmed without a thought.
            field.text = ""
        field.is_asked |= is_asked
        return field
