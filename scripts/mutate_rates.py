"""Changes each figure of each shipped schedule file in turn, in memory, and shows what catches it.

    python scripts/mutate_rates.py [--texts DIR]

A figure moves by one in its last written place, up and then down. Exits 1 if any change goes unnoticed.
"""

import argparse
import importlib
import inspect
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from auditor.audit.catalogue import catalogue, rules_folder
from auditor.authoring.lint.run import schedule_remarks
from auditor.authoring.lint.texts import text_remarks
from auditor.rulebook.book import RuleBook
from auditor.rulebook.file import ScheduleFile, read_schedule_file
from auditor.rulebook.inherit import resolve
from auditor.rulebook.load import read_book, schedule_paths
from auditor.rulebook.schedule import Schedule
from auditor.rulebook.texts.folder import Texts

TESTS = Path(__file__).parent.parent / "tests"
Check = Callable[[Schedule], bool]


def nudged(entry: Any, field: str = "value") -> Iterator[Any]:
    if isinstance(value := getattr(entry, field), Decimal):
        unit = Decimal(1).scaleb(int(value.as_tuple().exponent))
        for changed in (value + unit, value - unit):
            yield entry.model_copy(update={field: changed})


def each_nudged(entries: list[Any], field: str = "value") -> Iterator[list[Any]]:
    for at, entry in enumerate(entries):
        yield from ([*entries[:at], changed, *entries[at + 1 :]] for changed in nudged(entry, field))


def mutants(file: ScheduleFile) -> Iterator[tuple[str, ScheduleFile]]:
    for name, entry in file.terms.items():
        stepped = (entry.model_copy(update={"steps": steps}) for steps in each_nudged(entry.steps or []))
        for changed in (*nudged(entry), *stepped):
            yield name, file.model_copy(update={"terms": {**file.terms, name: changed}})
    for adjustments in each_nudged(file.adder_adjustments, "adjustment"):
        yield "adder_adjustments", file.model_copy(update={"adder_adjustments": adjustments})


def second_reading() -> Check:
    """The suite's own tests of one schedule against the second reading of its text."""
    sys.path[:0] = [str(TESTS), str(TESTS / "rules" / "schedules")]
    module = importlib.import_module("test_second_reading")
    tests = [
        test
        for name, test in vars(module).items()
        if name.startswith("test_") and list(inspect.signature(test).parameters) == ["schedule"]
    ]

    def catches(schedule: Schedule) -> bool:
        try:
            for test in tests:
                test(schedule)
        except AssertionError:
            return True
        return False

    return catches


class KeptTexts(Texts):
    """A changed figure leaves the sections where they were, so each text is split once."""

    def __init__(self, folder: Path, book: RuleBook) -> None:
        super().__init__(folder)
        self.book = book

    def passages(self, schedule: Schedule) -> dict[str, str]:
        return super().passages(self.book.get(schedule.id))


def checks(book: RuleBook, folder: Path | None) -> dict[str, Check]:
    found: dict[str, Check] = {
        "lint": lambda schedule: any(remark.fails for remark in schedule_remarks(schedule, book)),
        "tests": second_reading(),
    }
    if folder:
        texts = KeptTexts(folder, book)
        found["lint --texts"] = lambda schedule: any(remark.fails for remark in text_remarks(schedule, texts))
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--texts", metavar="DIR", type=Path, help="also count what the official texts catch")
    book, _ = read_book(catalogue())
    catchers = checks(book, parser.parse_args().texts)
    caught = Counter[str]()
    tried = 0
    missed = []
    paths = schedule_paths(rules_folder() / "schedules")
    for path in paths:
        loaded = read_schedule_file(path, from_user=False)
        base = book.get(loaded.content.extends) if loaded.content.extends else None
        if failing := [name for name, catches in catchers.items() if catches(resolve(loaded, base, catalogue()))]:
            print(f"{path.name} fails {' and '.join(failing)} as it stands, so nothing can be shown.")
            return 1
        for name, content in mutants(loaded.content):
            schedule = resolve(replace(loaded, content=content), base, catalogue())
            by = [check for check, catches in catchers.items() if catches(schedule)]
            tried += 1
            caught.update(by)
            missed += [] if by else [f"{path.name}: {name}"]
    for line in missed:
        print(f"Not caught: {line}")
    counts = ", ".join(f"{caught[name]:,} by {name}" for name in catchers)
    print(f"{tried:,} changes to {tried // 2:,} figures in {len(paths)} files: {counts}; {len(missed)} missed.")
    return 1 if missed or not tried else 0


if __name__ == "__main__":
    sys.exit(main())
