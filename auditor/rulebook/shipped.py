"""The shipped schedules. Only their heads are read at first; an audit pays for the schedules that it uses."""

import hashlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from auditor.engine.catalogue import rules_folder
from auditor.rulebook.file import Loaded, ScheduleFile, read_schedule_file
from auditor.rulebook.inherit import Tables, assemble, resolve
from auditor.rulebook.schedule import Schedule
from auditor.tomlfile import validate

_TABLE = re.compile(r"\n(?=\[)")
_BULK = re.compile(r"\[+(?:rules|terms|sections|drop)\b")


def shipped_paths() -> list[Path]:
    return sorted((rules_folder() / "schedules").glob("[!.~]*.toml"))


@cache
def shipped_schedules() -> Mapping[str, Schedule]:
    """By id. The lint, which reads each file whole, proves in CI that they are sound."""
    heads = {head.content.id: head for head in map(_head, shipped_paths())}

    @cache
    def schedule(name: str) -> Schedule:
        base = heads[name].content.extends
        tables = Tables(*(_Deferred(name, part) for part in Tables._fields))
        return assemble(heads[name], schedule(base) if base else None, tables)

    return {name: schedule(name) for name in heads}


def _head(path: Path) -> Loaded:
    raw = path.read_bytes()
    text = "\n".join(table for table in _TABLE.split(raw.decode()) if not _BULK.match(table))
    content = validate(ScheduleFile, tomllib.loads(text, parse_float=Decimal), path.name)
    return Loaded(content, path.name, hashlib.sha256(raw).hexdigest(), from_user=False)


@cache
def _whole(name: str) -> Schedule:
    head = shipped_schedules()[name]
    loaded = read_schedule_file(rules_folder() / "schedules" / head.file, from_user=False)
    return resolve(loaded, _whole(head.extends) if head.extends else None)


class _Deferred(Mapping[str, Any]):
    """One of a schedule's tables, read when it is first looked into."""

    def __init__(self, schedule: str, part: str) -> None:
        self._schedule, self._part = schedule, part

    @cached_property
    def _table(self) -> Mapping[str, Any]:
        table: Mapping[str, Any] = getattr(_whole(self._schedule), self._part)
        return table

    def __getitem__(self, key: str) -> Any:
        return self._table[key]

    def __contains__(self, key: object) -> bool:
        return key in self._table

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return repr(self._table)
