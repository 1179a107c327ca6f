"""`schedules test`: runs a folder of examples, and finds the rules that none of them fires."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from auditor.authoring.examples.file import example_paths
from auditor.authoring.examples.run import run_example
from auditor.core.errors import InputError, Problem
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import Schedule

FORMAT = 1


class Ran(NamedTuple):
    """An example passes with no `failures` and no `problems`; the latter mean that it could not be run."""

    name: str
    failures: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class Suite:
    examples: tuple[Ran, ...]
    unfired: Mapping[Schedule, list[str]]

    @property
    def failed(self) -> list[Ran]:
        return [ran for ran in self.examples if ran.failures]

    @property
    def unusable(self) -> list[Ran]:
        return [ran for ran in self.examples if ran.problems]

    @property
    def passed(self) -> int:
        return len(self.examples) - len(self.failed) - len(self.unusable)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "passed": self.passed,
            "failed": len(self.failed),
            "unusable": len(self.unusable),
            "examples": [
                {"example": ran.name, "failures": list(ran.failures), "problems": list(map(asdict, ran.problems))}
                for ran in self.examples
            ],
            "unfired": {schedule.id: rules for schedule, rules in self.unfired.items()},
        }


def run_suite(place: Path, book: RuleBook, names: Iterable[str] = ()) -> Suite:
    """Unfired rules are told for the schedules in `names`, or else the user's own, or else all that were used."""
    told = [book.get(name) for name in names] or [schedule for schedule in book.schedules if schedule.from_user]
    examples = []
    fired = set[tuple[str | None, str]]()
    served = set[str]()
    for path, name in _examples(place, book):
        try:
            outcome = run_example(path, book)
        except InputError as error:
            examples.append(Ran(name, problems=error.problems))
            continue
        examples.append(Ran(name, outcome.failures))
        fired |= outcome.fired
        served |= {schedule for month in outcome.audit.months for schedule in month.schedules}
    told = told or [schedule for schedule in book.schedules if schedule.id in served]
    return Suite(tuple(examples), {s: [rule for rule in s.rules if (s.id, rule) not in fired] for s in told})


def _examples(place: Path, book: RuleBook) -> list[tuple[Path, str]]:
    if place.is_file():
        return [(place, place.name)]
    if not place.is_dir():
        raise InputError([Problem(str(place), "", "does not exist", "Name an example, or a folder of them.")])
    # The folder may also be the one given to --rules.
    schedules = {schedule.file for schedule in book.schedules if schedule.from_user}
    paths = [path for path in example_paths(place) if not (path.name in schedules and _is_schedule(path, book))]
    if not paths:
        raise InputError(
            [Problem(str(place), "", "holds no example", "An example is a .toml file; see docs/examples.md.")]
        )
    return [(path, path.relative_to(place).as_posix()) for path in paths]


def _is_schedule(path: Path, book: RuleBook) -> bool:
    return hashlib.sha256(path.read_bytes()).hexdigest() in {schedule.sha256 for schedule in book.schedules}
