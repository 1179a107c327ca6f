"""`check --baseline`: what has moved since an earlier audit, and what it was made from that has changed."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from auditor.audit.document import FORMAT
from auditor.audit.result import added
from auditor.case.terms.fields import MonthKey, Number
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.core.money import ZERO
from auditor.core.text import listed
from auditor.core.tomlfile import key_path, newer_format

_CURE = "Give --baseline an audit.json that 'swpa-audit check' wrote."


class _Record(BaseModel):
    """Keys may be added within a format, so unknown ones are passed over."""

    model_config = ConfigDict(frozen=True, defer_build=True, extra="ignore")


class _Charge(_Record):
    charge: str
    billed: Number | None = None
    expected: Number | None


class _Month(_Record):
    month: MonthKey
    schedules: list[str] = []
    charges: list[_Charge]


class RecordedFinding(_Record):
    """A finding, as an audit.json holds it."""

    id: str = ""
    rule: str
    kind: str
    month: MonthKey
    charge: str | None = None
    point: str | None = None
    amount: Number | None = None
    title: str = ""


class _Input(_Record):
    file: str
    sha256: str


class _Schedule(_Record):
    schedule: str
    digest: str


class _Program(_Record):
    version: str
    digest: str


class Snapshot(_Record):
    """What is compared of an audit.json. The last three are None where the file does not record them."""

    format: Literal[1]
    customer: str
    months: list[_Month]
    findings: list[RecordedFinding]
    inputs: list[_Input] | None = None
    rule_book: list[_Schedule] | None = None
    program: _Program | None = None


def read_baseline(path: Path) -> Snapshot:
    def refusal(message: str, cure: str = _CURE, where: str = "") -> InputError:
        return InputError([Problem(str(path), where, message, cure)])

    try:
        data = json.loads(path.read_bytes(), parse_float=Decimal)
    except OSError as error:
        raise refusal(f"cannot be read ({error.strerror})") from None
    except json.JSONDecodeError as error:
        raise refusal("is not JSON, or is cut short", where=f"line {error.lineno}") from None
    except (ValueError, RecursionError, ArithmeticError):
        raise refusal("is not JSON") from None
    if not isinstance(data, dict):
        raise refusal("is not the result of an audit")
    if problem := newer_format(data, path.name, FORMAT):
        raise refusal(
            problem.message, "Upgrade swpa-auditor, or make the baseline again with this version.", "key format"
        )
    try:
        return Snapshot.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        how = "is missing" if first["type"] == "missing" else "cannot be used"
        raise refusal(f"{how}, so this is not the result of an audit", where=f"key {key_path(first['loc'])}") from None


class Moved(NamedTuple):
    """A month's charge over all its schedules and points. None is undetermined; a charge that is absent is nothing."""

    month: Month
    charge: str
    old: Decimal | None
    new: Decimal | None


class Altered(NamedTuple):
    """A finding that is new (no `old`), gone (no `new`), or has another kind or amount."""

    old: RecordedFinding | None
    new: RecordedFinding | None

    @property
    def only_adds_to_notes(self) -> bool:
        return self.new is not None and self.new.kind == (self.old or self.new).kind == "note"


@dataclass(frozen=True)
class Drift:
    """Amounts and findings are compared in the months that both audits hold.

    `causes` lists what differs in the inputs, the rule book and the program; None where the baseline does not say.
    """

    months: tuple[Month, ...]
    months_added: tuple[Month, ...]
    months_dropped: tuple[Month, ...]
    expected: tuple[Moved, ...]
    billed: tuple[Moved, ...]
    findings: tuple[Altered, ...]
    causes: Mapping[str, list[str] | None]
    other_customer: str | None

    @property
    def changed(self) -> bool:
        """A newly invoiced month is no change, nor is a note that a newer program adds to the same files."""
        upgraded = self.causes["program"] and self.causes["inputs"] == []
        findings = [each for each in self.findings if not (upgraded and each.only_adds_to_notes)]
        return bool(self.expected or self.billed or findings or self.months_dropped)


def drift(old: Snapshot, document: Mapping[str, Any], asked: Iterable[Month] = ()) -> Drift:
    """`document` is the new audit.json. Where only some months were `asked` for, the baseline's others are ignored."""
    new = Snapshot.model_validate(document)
    wanted = set(asked)
    before, after = (
        {entry.month for entry in side.months if entry.month in (wanted or [entry.month])} for side in (old, new)
    )
    both = before & after
    return Drift(
        months=tuple(sorted(both)),
        months_added=tuple(sorted(after - before)),
        months_dropped=tuple(sorted(before - after)),
        expected=_moved(old, new, both, "expected"),
        billed=_moved(old, new, both, "billed"),
        findings=_altered(*([f for f in side.findings if f.month in both] for side in (old, new))),
        causes={"inputs": _inputs(old, new), "rule_book": _rule_book(old, new, both), "program": _program(old, new)},
        other_customer=None if old.customer == new.customer else old.customer,
    )


def _moved(old: Snapshot, new: Snapshot, months: set[Month], column: str) -> tuple[Moved, ...]:
    def sums(side: Snapshot) -> dict[tuple[Month, str], Decimal | None]:
        parts: dict[tuple[Month, str], list[Decimal | None]] = {}
        for entry in side.months:
            for row in entry.charges if entry.month in months else ():
                parts.setdefault((entry.month, row.charge), []).append(getattr(row, column))
        return {cell: None if None in amounts else added(amounts) for cell, amounts in parts.items()}

    before = sums(old)
    after = sums(new)
    cells = sorted({*before, *after}, key=lambda cell: (cell[0], charge_order(cell[1]), cell[1]))
    rows = (Moved(*cell, before.get(cell, ZERO), after.get(cell, ZERO)) for cell in cells)
    return tuple(row for row in rows if row.old != row.new)


def _altered(old: list[RecordedFinding], new: list[RecordedFinding]) -> tuple[Altered, ...]:
    """Findings are paired by what they are about, since an id changes with the name of the schedule."""
    groups: dict[tuple[object, ...], tuple[list[RecordedFinding], list[RecordedFinding]]] = {}
    for side, findings in enumerate((old, new)):
        for f in findings:
            groups.setdefault((f.month, f.charge or "", f.point or "", f.rule), ([], []))[side].append(f)
    altered = []
    for _, (before, after) in sorted(groups.items()):
        for finding in list(before):
            if twin := next((f for f in after if (f.kind, f.amount) == (finding.kind, finding.amount)), None):
                before.remove(finding)
                after.remove(twin)
        altered += [Altered(*pair) for pair in zip_longest(before, after)]
    return tuple(altered)


def _inputs(old: Snapshot, new: Snapshot) -> list[str] | None:
    if old.inputs is None:
        return None
    before, after = ({file.file: file.sha256 for file in side.inputs or ()} for side in (old, new))
    return [
        f"{name} {'is new' if name not in before else 'is gone' if name not in after else 'changed'}"
        for name in sorted({*before, *after})
        if before.get(name) != after.get(name)
    ]


def _rule_book(old: Snapshot, new: Snapshot, months: set[Month]) -> list[str] | None:
    """A schedule that only a new month, or a new contract, brings in is no change of the book."""
    if old.rule_book is None:
        return None
    before, after = ({entry.schedule: entry.digest for entry in side.rule_book or ()} for side in (old, new))
    edited = [f"{name} changed" for name, digest in after.items() if before.get(name, digest) != digest]
    was, now = ({entry.month: set(entry.schedules) for entry in side.months} for side in (old, new))
    lacked, lacks = ({f.month for f in side.findings if f.rule == "missing-schedule"} for side in (old, new))
    swapped = []
    for month in sorted(months):
        gone = listed(sorted(was[month] - now[month]))
        come = listed(sorted(now[month] - was[month]))
        if come and (gone or month in lacked):
            swapped.append(f"{come} now prices what {gone or 'no schedule'} did")
        elif gone and month in lacks:
            swapped.append(f"no schedule now prices what {gone} did")
    return [*edited, *dict.fromkeys(swapped)]


def _program(old: Snapshot, new: Snapshot) -> list[str] | None:
    if old.program is None or new.program is None:
        return None
    if old.program.version != new.program.version:
        return [f"version {old.program.version} became {new.program.version}"]
    return (
        [] if old.program.digest == new.program.digest else [f"the code changed, within version {new.program.version}"]
    )
