"""A folder that is being read: its settings, its TOML files, and the problems found so far."""

import hashlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from auditor.case.drafting.terms import unknown_contract
from auditor.case.readers.folder import Survey
from auditor.case.readers.formats.documents import file_bytes
from auditor.case.readers.layout.names import Points
from auditor.case.readers.log import Journal, Unreadable
from auditor.case.readers.loose import cure_for, customers_in, parts_of, sort_loose, tables_of, untold_problems
from auditor.case.readers.settings import INPUTS, NO_SETTINGS, read_settings
from auditor.case.readers.sorting import Sorted
from auditor.case.terms.contract import ContractHistory
from auditor.case.terms.events import Events
from auditor.case.terms.files import CONTRACT, EVENTS, read_contract, read_events
from auditor.core.errors import InputError, Problem, suggest
from auditor.core.text import listed

Read = TypeVar("Read")
_NO_EVENTS = Events.model_construct()


class Folder:
    """`prefix` goes before the names of its files. `sorting` says what its loose files hold, if that is known."""

    def __init__(self, found: Survey, prefix: str = "", sorting: Mapping[Path, Sorted] | None = None) -> None:
        self.path = found.folder
        self.found = found
        self.problems = list(found.problems)
        self.journal = Journal(NO_SETTINGS, prefix)
        self.sorting: dict[Path, Sorted] = {}
        self.tables: dict[str, list[Path]] = {}
        settings = self._toml(INPUTS, lambda path: read_settings(path, INPUTS))
        if INPUTS in found.toml and settings is None:
            # Read without their settings, the tables would show faults that they do not have.
            return
        settings = settings or NO_SETTINGS
        self.sorting = dict(sorting or sort_loose(found, settings))
        self.tables = tables_of(found, self.sorting)
        self.journal.settings = settings
        self.journal.parts = parts_of(self.sorting)
        misnamed = (problem for problem in found.misnamed.values() if not settings.of(problem.file).skip)
        for problem in (*misnamed, *untold_problems(found, self.sorting)):
            self.problems.append(replace(problem, file=prefix + problem.file))

    @property
    def passed_over(self) -> list[str]:
        unread = (taken.strays if taken.table else [taken.name] for taken in self.sorting.values())
        return sorted([*self.found.unrelated, *(name for names in unread for name in names)])

    def contract(self) -> ContractHistory | None:
        if CONTRACT in self.found.toml:
            return self._toml(CONTRACT, read_contract)
        if not any(self.tables.values()) and not self.problems:
            self.problems.append(self._nothing_to_read())
        customers = customers_in(self.sorting)
        if len(customers) > 1:
            # Two customers' bills for one month would look like one bill sent twice.
            named = listed(f"'{customer}' in {file}" for customer, file in customers.items())
            cure = f"Check each customer's bills apart. If it is one customer, name it in a {CONTRACT}."
            self.problems.append(Problem("", "", f"The bills name more than one customer: {named}.", cure))
        return unknown_contract(next(iter(customers), "" if self.found.listed else self.path.resolve().name))

    def _nothing_to_read(self) -> Problem:
        unread = [taken for taken in self.sorting.values() if self.found.listed or taken.worth_a_warning]
        if unread:
            others = f". Nor is {listed(each.name for each in unread[1:])}" if unread[1:] else ""
            return Problem(unread[0].name, "", f"is not read: {unread[0].reason}{others}", cure_for(unread[0].name))
        if self.found.listed:
            return Problem("", "", "None of the files is a bill.", "Name bills in PDF, a spreadsheet, CSV or UBL.")
        cure = "Put the bills in it. For a folder that holds a folder for each customer, use 'swpa-audit portfolio'."
        return Problem(str(self.path), "", f"holds no bills and no {CONTRACT}", cure)

    def events(self, contract: ContractHistory | None) -> Events:
        return self._toml(EVENTS, lambda path: read_events(path, contract)) or _NO_EVENTS

    def points(self, contract: ContractHistory | None) -> Points:
        settings = self.journal.settings
        ids = contract.point_ids if contract else None
        own = Points(ids, {})
        for meter, point in settings.meter_ids.items():
            if not own.named(point):
                message = f"names '{point}', which is not a point of the contract"
                self.problems.append(Problem(INPUTS, f"key meter_ids.{meter}", message, suggest(point, ids or ())))
        return Points(ids, settings.meter_ids) if settings.meter_ids else own

    def _toml(self, name: str, read: Callable[[Path], Read]) -> Read | None:
        if (path := self.found.toml.get(name)) is None:
            return None
        log = self.journal.open(self.journal.prefix + path.name, name.removesuffix(".toml"))
        with suppress(Unreadable):
            log.sha256 = hashlib.sha256(file_bytes(path, log)).hexdigest()
            log.layout = "TOML"
            try:
                return read(path)
            except InputError as error:
                self.problems += [replace(problem, file=log.name) for problem in error.problems]
        return None

    def all_problems(self) -> list[Problem]:
        """Call it once all is read, when it is known which settings named no file."""
        journal = self.journal
        names = [
            *(name.removeprefix(journal.prefix) for name in journal.logs),
            *map(self.found.name_of, self.found.misnamed),
            *self.passed_over,
        ]
        problems = [*self.problems, *journal.problems()]
        # The settings of a folder may be for more files than the few of them that were listed.
        for number, entry in enumerate(() if self.found.listed else journal.settings.files, 1):
            # A pattern may wait for files to come, but a plain name that fits none is most often misspelt.
            if not entry.skip and "*" not in entry.match and not any(map(entry.names, names)):
                near = suggest(entry.match, names)
                cure = near if near.startswith("Did") else "Correct or remove it."
                problems.append(
                    Problem(
                        journal.prefix + INPUTS, f"key files[{number}].match", f"'{entry.match}' names no file", cure
                    )
                )
        return problems
