"""Where the official texts are published, and which of them the book lacks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import Field

from auditor.case.terms.fields import Day, Text
from auditor.core.tomlfile import Table, read_toml, validate
from auditor.rulebook.file import ScheduleId
from auditor.rulebook.schedule import Family, Gap, Notice

_GAPS = "gaps.toml"
_PUBLICATIONS = "publications.toml"


class _GapEntry(Table):
    family: Family
    ids: tuple[ScheduleId, ...]
    start: Day = Field(alias="from")
    to: Day
    note: Text
    began: dict[ScheduleId, Day] = Field(default_factory=dict)


class _NoticeEntry(Table):
    number: Text
    citation: Text = ""
    holds: Text
    families: tuple[Family, ...]
    start: Day = Field(alias="from")
    to: Day


class _GapsFile(Table):
    format: Literal[1]
    gaps: list[_GapEntry]
    notices: list[_NoticeEntry]


class _Publication(Table):
    ids: list[ScheduleId]
    published: Text


class _PublicationsFile(Table):
    format: Literal[1]
    publications: list[_Publication]


@dataclass(frozen=True)
class Sources:
    gaps: tuple[Gap, ...]
    notices: tuple[Notice, ...]
    # By the id of each shipped schedule.
    published: Mapping[str, str]


@cache
def read_sources(folder: Path) -> Sources:
    missing = validate(_GapsFile, read_toml(folder / _GAPS, _GAPS), _GAPS)
    present = validate(_PublicationsFile, read_toml(folder / _PUBLICATIONS, _PUBLICATIONS), _PUBLICATIONS)
    notices = tuple(
        Notice(entry.number, entry.holds, entry.families, entry.start, entry.to, entry.citation)
        for entry in missing.notices
    )
    return Sources(
        gaps=tuple(_gap(entry, notices) for entry in missing.gaps),
        notices=notices,
        published={name: entry.published for entry in present.publications for name in entry.ids},
    )


def _gap(entry: _GapEntry, notices: tuple[Notice, ...]) -> Gap:
    within = tuple(
        notice
        for notice in notices
        if entry.family in notice.families and notice.start <= entry.to and entry.start <= notice.end
    )
    return Gap(entry.family, entry.ids, entry.start, entry.to, entry.note, within, tuple(entry.began.items()))
