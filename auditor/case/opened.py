"""A folder that is being read: its settings, its TOML files, and the problems found so far."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from auditor.case.contract import ContractHistory
from auditor.case.events import Events
from auditor.case.readers.folder import Survey
from auditor.case.readers.formats.documents import file_bytes
from auditor.case.readers.layout.names import Points
from auditor.case.readers.log import Journal, Unreadable
from auditor.case.readers.settings import INPUTS, NO_SETTINGS, read_settings
from auditor.case.terms import CONTRACT, EVENTS, read_contract, read_events
from auditor.core.errors import InputError, Problem, suggest

Read = TypeVar("Read")
_NO_EVENTS = Events.model_construct()


class Folder:
    """`prefix` goes before the names of its files."""

    def __init__(self, path: Path, found: Survey, prefix: str = "") -> None:
        self.path, self.found = path, found
        self.problems = list(found.problems)
        self.journal = Journal(NO_SETTINGS, prefix)
        settings = self._toml(INPUTS, lambda path: read_settings(path, INPUTS))
        self.journal.settings = settings or NO_SETTINGS
        if INPUTS in found.toml and settings is None:
            # Read without their settings, the tables would show faults that they do not have.
            found.tables.clear()
            found.doubtful.clear()
        for name, problem in found.doubtful.items():
            if not self.journal.settings.of(name).skip:
                self.problems.append(replace(problem, file=prefix + problem.file))

    def contract(self) -> ContractHistory | None:
        if CONTRACT not in self.found.toml and not self.found.problems:
            cure = "Check that this is the case's folder; 'swpa-audit init DIR' starts a new case."
            self.problems.append(Problem(CONTRACT, "", f"is not in {self.path}", cure))
        return self._toml(CONTRACT, read_contract)

    def events(self, contract: ContractHistory | None) -> Events:
        return self._toml(EVENTS, lambda path: read_events(path, contract)) or _NO_EVENTS

    def points(self, contract: ContractHistory | None) -> Points:
        settings, ids = self.journal.settings, contract.point_ids if contract else None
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
            log.sha256, log.layout = hashlib.sha256(file_bytes(path, log)).hexdigest(), "TOML"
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
            *self.found.doubtful,
            *self.found.unrelated,
        ]
        problems = [*self.problems, *journal.problems()]
        for number, entry in enumerate(journal.settings.files, 1):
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
