"""Decides what becomes of the files that lie loose in a case."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

from auditor.case import limits
from auditor.case.readers.folder import Survey
from auditor.case.readers.log import FileLog, Journal
from auditor.case.readers.settings import INPUTS, Settings
from auditor.case.readers.sorting import Sorted, sort_file
from auditor.case.readers.spellings.headings import squashed
from auditor.case.records import TABLES
from auditor.case.terms.files import CONTRACT
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.core.text import listed

Sorting = Mapping[Path, Sorted]

_PAGES_OF_A_BILL = 6


def sort_loose(found: Survey, settings: Settings) -> dict[Path, Sorted]:
    if len(found.loose) > limits.LOOSE_FILES:
        message = f"holds more than the limit of {limits.LOOSE_FILES:,} loose files"
        raise InputError([Problem(str(found.folder), "", message, "Move them into folders named after their tables.")])
    return {path: _sorted(found, path, settings) for path in found.loose}


def _sorted(found: Survey, path: Path, settings: Settings) -> Sorted:
    name = found.name_of(path)
    stated = settings.of(name)
    if stated.skip:
        return Sorted(name, None, f"{INPUTS} says to skip it")
    if stated.table:
        return Sorted(name, stated.table, f"{INPUTS} says so")
    if _is_beside_the_case(found, path, "invoices") and _is_a_long_scan(path):
        return Sorted(name, None, "it is a scan of more pages than a bill has", unsure=True)
    taken = sort_file(found.folder, path, settings)
    hint = found.loose[path]
    if hint and not taken.table and (taken.untold or (taken.unsure and hint == "invoices")):
        # That table's reader can say better what is wrong with it.
        return Sorted(name, hint, "its name says so")
    if taken.table and taken.unsure and _is_beside_the_case(found, path, "invoices"):
        return Sorted(name, None, "it has no text to tell it by", untold=True)
    return taken


def _is_beside_the_case(found: Survey, path: Path, table: str | None) -> bool:
    """A case with a contract and named tables is whole, so a file with an unrelated name may just be stored there.

    Such a file may add to the case, but never stops it. Loose bills are the case itself unless others are named.
    """
    if CONTRACT not in found.toml or found.listed or found.loose[path]:
        return False
    named = [found.tables.get(table, [])] if table == "invoices" else found.tables.values()
    return any(_has_rows(each) for paths in named for each in paths)


def _is_a_long_scan(path: Path) -> bool:
    """A signed contract is often stored with a case, and to recognise its text would add minutes to every run."""
    with suppress(OSError):
        if path.suffix.lower() == ".pdf" and path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
            data = path.read_bytes()
            return b"/Font" not in data and len(re.findall(rb"/Type\s*/Page\b", data)) > _PAGES_OF_A_BILL
    return False


def _has_rows(path: Path) -> bool:
    """False for the bare headings that `init` writes."""
    with suppress(OSError):
        return not path.is_file() or path.stat().st_size > 500 or b"\n" in path.read_bytes().strip()
    return True


def parts_of(sorting: Sorting) -> dict[str, str | None]:
    return {name: table for taken in sorting.values() if taken.table for name, table in taken.parts}


def tables_of(found: Survey, sorting: Sorting) -> dict[str, list[Path]]:
    return {
        table: [*found.tables.get(table, ()), *(path for path, taken in sorting.items() if table in taken.tables)]
        for table in TABLES
    }


def untold_problems(found: Survey, sorting: Sorting) -> Iterator[Problem]:
    """One problem for all the files that hold figures and cannot be told, since any of them may bear on a bill."""
    untold = [taken for path, taken in sorting.items() if taken.untold and not _is_beside_the_case(found, path, None)]
    if not untold:
        return
    first, *others = untold
    message = f"cannot be told as bills, meter reads, schedules, reservations or prices: {first.reason}"
    if others:
        message += f". Nor can {listed(each.name for each in others)}"
    yield Problem(first.name, "", message, cure_for(first.name))


def customers_in(sorting: Sorting) -> dict[str, str]:
    """Each customer that the bills name, with its first bill. Names that are nearly alike count as one."""
    found: dict[str, str] = {}
    for taken in sorting.values():
        if taken.table and taken.customer and not any(_alike(taken.customer, other) for other in found):
            found[taken.customer] = taken.name
    return found


def _alike(one: str, other: str) -> bool:
    one = squashed(one)
    other = squashed(other)
    return one in other or other in one or SequenceMatcher(None, one, other).ratio() > 0.85


def cure_for(name: str) -> str:
    return (
        f"Move it into a folder named after its table ({', '.join(TABLES)}), or out of the case."
        f' Or in {INPUTS}, under [[files]] with match = "{name}", set table or skip = true.'
    )


def displaced(found: Survey, sorting: Sorting, journal: Journal) -> dict[Path, Sorted]:
    """Once all is read: the files beside a whole case that fail, or that repeat a month of its named files.

    They are most often the originals from which those were made, and would be counted twice.
    """
    beside = {
        path: taken
        for path, taken in sorting.items()
        if taken.table and _is_beside_the_case(found, path, taken.table) and not journal.settings.of(taken.name).table
    }
    dropped = {}
    for path, taken in beside.items():
        named = tuple(f"{found.name_of(each)}/" for table in taken.tables for each in found.tables.get(table, ()))
        own = [log for log in journal.logs.values() if f"{log.name}/".startswith(f"{taken.name}/")]
        held = {key for log in own for key in _held(log)}
        rivals = (log for log in journal.logs.values() if f"{log.name}/".startswith(named))
        repeats = [(log.name, min(both)[0]) for log in rivals if (both := _held(log) & held)]
        fault = next((problem.message for log in own for problem in log.problems()), None)
        if repeats:
            reason = f"it looks like {listed(taken.tables)}, but {repeats[0][0]} already holds {repeats[0][1]}"
        elif fault or not any(log.rows for log in own):
            reason = f"it looks like {listed(taken.tables)}, but {fault or 'adds nothing to the other files'}"
        else:
            continue
        dropped[path] = replace(taken, table=None, reason=reason, untold=True)
    return dropped


def _held(log: FileLog) -> set[tuple[Month, str, bool, str]]:
    """A month's totals do not repeat its hours, nor one point's reads another's."""
    by_hour = bool(log.hour_convention)
    return {(month, log.table, by_hour, point) for month in log.months for point in log.points or [""]}
