"""What the lint says."""

from dataclasses import dataclass

from auditor.core.errors import Problem
from auditor.rulebook.schedule import Schedule


@dataclass(frozen=True)
class Remark:
    """One result of the check named `check`. A remark that `fails` is a problem; any other is only listed."""

    check: str
    problem: Problem
    fails: bool = True


def fault(check: str, schedule: Schedule, key: str, message: str, cure: str) -> Remark:
    return Remark(check, Problem(schedule.file, key and f"key {key}", message, cure))


def note(check: str, schedule: Schedule, key: str, message: str, cure: str = "") -> Remark:
    return Remark(check, Problem(schedule.file, key and f"key {key}", message, cure), fails=False)
