"""Applies a form to a file as it is now. What another tab changed meanwhile stays, and a clash is shown."""

from copy import deepcopy
from typing import Any

from auditor.core.errors import Problem
from auditor.core.tomlfile import key_path
from auditor.web.forms import addresses
from auditor.web.forms.addresses import NEW_ENTRY, Address, Location
from auditor.web.forms.documents import Data
from auditor.web.forms.draft import unconfirmed
from auditor.web.forms.form import Field, Form, field_at, keys_under

_ENTRY_GONE = "This entry was changed or removed elsewhere after you opened it"


class Refused(Exception):
    """Nothing was saved. The form holds the reasons, and all that the user typed."""


def edited(before: Data, form: Form) -> Data:
    """The file's new data. Raises Refused."""
    document = form.document
    _find_clashes(form, before)
    edit = _Edit(form, deepcopy(before))
    edit.apply()
    if not form.is_faulty:
        # A file with several faults has to be put right one form at a time.
        earlier = document.problems(before)
        for problem in document.problems(edit.data):
            if problem not in earlier:
                edit.report(problem, before)
    if form.is_faulty:
        raise Refused
    return edit.data


def _find_clashes(form: Form, data: Data) -> None:
    for entry in dict.fromkeys(filter(None, (_entry_of(form, field) for field in form.fields))):
        fields = [field for field in form.fields if field.address[: len(entry)] == entry]
        if addresses.located(data, entry) is None and any(field.was != field.control.default for field in fields):
            form.problems.append(Problem(form.document.name, "", _ENTRY_GONE, "Save again to add yours as a new one."))
            for field in fields:
                field.address = (*entry[:-1], NEW_ENTRY, *field.address[len(entry) :])
                field.was = field.control.default
    for field in form.fields:
        now = field_at(form.document, data, field.address).was
        is_chosen = field.text != field.was or field.term in form.confirms
        if is_chosen and now not in (field.was, field.text):
            shown = f"'{field.control.in_words(now)}'" if now else "nothing"
            field.error = f"This was changed elsewhere to {shown} after you opened it. Save again to use yours."
            field.was = now


def _entry_of(form: Form, field: Field) -> Address:
    passed = addresses.tables_along(form.document.model(), field.address)
    return next((address for address, table in passed if table.is_list and address[-1] != NEW_ENTRY), ())


class _Edit:
    def __init__(self, form: Form, data: Data) -> None:
        self.form = form
        self.data = data
        self.model = form.document.model()
        # An entry's name follows its content, so every table is found before any is changed.
        within = {field.address[:depth] for field in form.fields for depth in range(len(field.address))}
        self.locations = {table: addresses.located(data, table) for table in within}

    def apply(self) -> None:
        absent = [field.address for field in self.form.fields if _says_absent(field)]
        changed = [field for field in self.form.fields if field.text != field.was]
        for field in changed:
            if not any(field.address[:-1][: len(table)] == table for table in absent):
                self._set(field)
        self._drop_what_is_left_over(changed)
        if self.form.removes and (location := addresses.located(self.data, self.form.removes)):
            self._delete(location)
        self._confirm({*self.form.confirms, *(field.term for field in changed)}, absent)

    def report(self, problem: Problem, before: Data) -> None:
        """Sets a fault beside its field. A fault of a whole table brings that table's other keys into the form."""
        for field in self.form.fields:
            if (table := self.locations.get(field.address[:-1])) is None:
                continue
            if problem.where == f"key {key_path((*table, field.address[-1]))}":
                field.error = str(Problem("", "", f"This {problem.message}", problem.cure)).replace("This '", "'", 1)
                return
        self.form.problems.append(problem)
        shown = {field.address for field in self.form.fields}
        for table, location in list(self.locations.items()):
            if location is not None and problem.where == (f"key {key_path(location)}" if location else ""):
                missing = (address for address in keys_under(self.form.document, table) if address not in shown)
                self.form.fields += [field_at(self.form.document, before, address) for address in missing]

    def _set(self, field: Field) -> None:
        if not field.text and field.control.default and field.term in self.form.confirms:
            field.error = "This needs an answer."
            return
        try:
            value = field.control.value(field.text)
        except ValueError as error:
            field.error = str(error)
            return
        table = self._table(field.address[:-1])
        key = field.address[-1]
        if field.control.kind == "presence" and value:
            self._table(field.address)
        elif value is None or field.control.kind == "presence":
            table.pop(key, None)
        else:
            table[key] = value

    def _table(self, address: Address) -> Any:
        """The table, list or entry at the address. It is made if the file lacks it."""
        if (location := self.locations.get(address)) is not None and isinstance(self._at(location), dict | list):
            return self._at(location)
        holder = self._table(address[:-1])
        step: str | int = address[-1]
        if isinstance(holder, list):
            step = len(holder)
            holder.append(addresses.blank_entry(address[-1]))
        elif not isinstance(holder.get(step), dict | list):
            holder[step] = [] if addresses.tables_along(self.model, address)[-1][1].is_list else {}
        self.locations[address] = (*(self.locations[address[:-1]] or ()), step)
        return holder[step]

    def _at(self, location: Location) -> Any:
        value: Any = self.data
        for step in location:
            value = value[step]
        return value

    def _delete(self, location: Location) -> None:
        holder = self._at(location[:-1])
        del holder[location[-1]]
        if holder == []:
            self._delete(location[:-1])

    def _drop_what_is_left_over(self, changed: list[Field]) -> None:
        """A table that has lost its last key goes. So does a new entry that is there already, from a double click."""
        asked_for = {field.address for field in self.form.fields if field.control.kind == "presence"}
        for address in dict.fromkeys(field.address[:-1] for field in changed):
            if address in asked_for or not (location := self.locations.get(address)):
                continue
            table = self._at(location)
            if (address[-1] == NEW_ENTRY and table in self._at(location[:-1])[:-1]) or table == {}:
                self._delete(location)

    def _confirm(self, terms: set[str], absent: list[Address]) -> None:
        gone = {address[0] for address in absent} & terms
        listed = unconfirmed(self.data)
        left = [term for term in listed if term not in terms and term.partition(".")[0] not in gone]
        if left != listed:
            self.data["unconfirmed"] = left
            if not left:
                del self.data["unconfirmed"]


def _says_absent(field: Field) -> bool:
    return field.control.kind == "presence" and field.text == "false"
