"""`compare`: prices the same months under two sets of schedules, and traces the difference to its provisions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from auditor.audit.result import Audit, Finding, added
from auditor.audit.run import audit_case
from auditor.authoring.diff import diff
from auditor.case.load import CaseSource, case_folder, load_case
from auditor.case.model import Case
from auditor.case.portfolio_folder import find_cases
from auditor.case.readers.folder import is_part_of_a_case
from auditor.case.terms.files import CONTRACT
from auditor.compare.bridge import Span, bridge
from auditor.compare.comparison import CaseComparison, Comparison, Priced, Shift, Tally
from auditor.core.charges import charge_order
from auditor.core.clock import Month, month_of
from auditor.core.errors import InputError, Problem
from auditor.core.money import EXACT, ZERO
from auditor.core.needs import Need, merged
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import FAMILIES, Family, Schedule

Cell = tuple[Month, str]
Amounts = dict[Cell, Decimal | None]
Side = Mapping[Family, Schedule]


def compare(
    source: CaseSource, book: RuleBook, old: Iterable[str], new: Iterable[str], months: Iterable[Month] = ()
) -> Comparison:
    """`source` is a case, or holds cases. Services that are not named stay under the schedules in force."""
    before = _side(book, old, "--old")
    after = _side(book, new, "--new")
    _check_pairs(before, after)
    spans = bridge(book, before, after)
    asked = sorted(set(months))
    folder = case_folder(source)
    within = _cases_within(folder) if source == folder else []
    cases = []
    unusable = {}
    for path in within or [folder]:
        name = path.relative_to(folder).as_posix() if within else folder.resolve().name
        try:
            case = load_case(path, common=folder) if within else load_case(source)
            cases.append(_compare_case(name, case, book, (before, after), spans, asked))
        except InputError as error:
            if not within:
                raise
            unusable[name] = error.problems
    if not cases:
        found = ((name, problem) for name, problems in unusable.items() for problem in problems)
        raise InputError(Problem(f"{name}/{p.file}", p.where, p.message, p.cure) for name, p in found)
    diffs = tuple(diff(book, before[family], after[family]) for family in before)
    return Comparison(diffs, tuple(cases), unusable, of_folder=bool(within))


def _side(book: RuleBook, names: Iterable[str], flag: str) -> Side:
    side: dict[Family, Schedule] = {}
    for schedule in map(book.get, names):
        if (first := side.setdefault(schedule.family, schedule)) is not schedule:
            message = f"{first.id} and {schedule.id} are both {_service(first)} schedules"
            raise InputError([Problem("", flag, message, "Name one schedule for each service.")])
    if not side:
        raise InputError([Problem("", flag, "names no schedule", "'swpa-audit schedules list' shows them.")])
    return {family: side[family] for family in FAMILIES if family in side}


def _check_pairs(old: Side, new: Side) -> None:
    problems = [
        Problem("", flag, f"has no {_service(schedule)} schedule to set against {schedule.id}", "Name one there too.")
        for flag, side, other in (("--new", new, old), ("--old", old, new))
        for family, schedule in other.items()
        if family not in side
    ]
    if problems:
        raise InputError(problems)


def _service(schedule: Schedule) -> str:
    return schedule.family.replace("_", " ")


def _cases_within(folder: Path) -> list[Path]:
    """Empty where the folder is itself a case, or holds none; loading it then says what it lacks."""
    try:
        names = [] if (folder / CONTRACT).exists() else find_cases(folder)
        parts = all(is_part_of_a_case(name) and not (folder / name / CONTRACT).exists() for name in names)
        return [] if parts else [folder / name for name in names]
    except (InputError, OSError):
        return []


def _compare_case(
    name: str, case: Case, book: RuleBook, sides: tuple[Side, Side], spans: Sequence[Span], asked: Sequence[Month]
) -> CaseComparison:
    months = asked or case.invoiced_months or _months_with_data(case)
    if not months:
        raise InputError([Problem("invoices", "", "the case has no month to price", "Name one with --month.")])
    old, new = (audit_case(case, book, months, check=False, under=side.values()) for side in sides)
    # No citation of a half-changed schedule is shown, so none is looked up in the texts or kept in the real book.
    scratch = RuleBook(book.schedules, book.gaps)

    def priced(some: Sequence[Month], span: Span) -> Amounts:
        return expected_amounts(audit_case(case, scratch, some, check=False, under=span.schedules.values()))

    before = expected_amounts(old)
    after = expected_amounts(new)
    moves = _moves(spans, before, after, priced)
    rows = tuple(
        Priced(*cell, before.get(cell, ZERO), after.get(cell, ZERO), moves.get(cell, {}), _needs(cell, old, new))
        for cell in sorted({*before, *after}, key=lambda cell: (cell[0], charge_order(cell[1])))
    )
    used = dict.fromkeys(schedule for audit in (old, new) for month in audit.months for schedule in month.schedules)
    shifts = _shifts(case, book, sides, (old, new))
    under = tuple(map(book.get, used))
    return CaseComparison(name, case.customer, old.note, tuple(months), Tally(rows), shifts, under, old.inputs)


def _months_with_data(case: Case) -> list[Month]:
    """For a case with no invoices. Meters often hold earlier history, so they count only if nothing else does."""
    scheduled = {hour for series in case.scheduling.energy.values() for hour in series.hours}
    hours = scheduled | {reservation.start for reservation in case.reservations or ()}
    return sorted(set(map(month_of, hours or {hour for meter in case.meters.values() for hour in meter.kwh.hours})))


def expected_amounts(audit: Audit) -> Amounts:
    """Each month's charges over all schedules and points. A charge that is not there is not owed."""
    parts: dict[Cell, list[Decimal | None]] = {}
    for month in audit.months:
        for row in month.charges:
            parts.setdefault((month.month, row.charge), []).append(row.expected)
    return {cell: None if None in amounts else added(amounts) for cell, amounts in parts.items()}


def _needs(cell: Cell, *audits: Audit) -> tuple[Need, ...]:
    rows = (row for a in audits for m in a.months if m.month == cell[0] for row in m.charges if row.charge == cell[1])
    return merged(item.amount.needs for row in rows if row.expected is None for item in row.items)


def _moves(
    spans: Sequence[Span], before: Amounts, after: Amounts, priced: Callable[[Sequence[Month], Span], Amounts]
) -> dict[Cell, dict[Span, Decimal]]:
    """What each span moves. Most move nothing, so runs of them are halved only while their ends differ."""
    cells = [cell for cell in {**before, **after} if None not in (before.get(cell, ZERO), after.get(cell, ZERO))]
    stops = {0: before, len(spans): after}

    def halve(low: int, high: int, middle: int, *, always: bool = False) -> None:
        differ = {cell[0] for cell in cells if always or stops[low].get(cell, ZERO) != stops[high].get(cell, ZERO)}
        if low < middle < high and differ:
            same = {cell: amount for cell, amount in stops[low].items() if cell[0] not in differ}
            stops[middle] = same | priced(sorted(differ), spans[middle - 1])
            halve(low, middle, (low + middle) // 2)
            halve(middle, high, (middle + high) // 2)

    # The stop between rates and rules is always priced, since their effects may cancel.
    last_rate = sum(span.effect == "rates" for span in spans)
    halve(0, len(spans), last_rate if last_rate < len(spans) else last_rate // 2, always=last_rate < len(spans))
    moves = {}
    for cell in cells:
        known = [(at, amount) for at in sorted(stops) if (amount := stops[at].get(cell, ZERO)) is not None]
        moves[cell] = {spans[at - 1]: EXACT.subtract(b, a) for (_, a), (at, b) in pairwise(known) if a != b}
    return moves


def _shifts(case: Case, book: RuleBook, sides: tuple[Side, Side], bills: tuple[Audit, Audit]) -> tuple[Shift, ...]:
    """Where there are invoices, they too are checked both ways."""
    invoiced = [month.month for month in bills[0].months if month.month in case.invoiced_months]
    of_conduct = {_identity(finding) for bill in bills for finding in bill.findings}
    old, new = (
        [
            *(finding for finding in bill.findings if finding.month not in invoiced),
            *(audit_case(case, book, invoiced, under=side.values()).findings if invoiced else ()),
        ]
        for side, bill in zip(sides, bills, strict=True)
    )
    shifts = [
        *(Shift("appears", finding, _identity(finding) not in of_conduct) for finding in _only_in(new, old)),
        *(Shift("vanishes", finding, _identity(finding) not in of_conduct) for finding in _only_in(old, new)),
    ]
    return tuple(sorted(shifts, key=lambda shift: (shift.about_invoice, shift.way, shift.finding.month)))


def _identity(finding: Finding) -> tuple[object, ...]:
    """A finding's id holds its schedule's name, so it cannot serve here."""
    return (finding.month, finding.rule, finding.kind, finding.charge, finding.point)


def _only_in(these: Iterable[Finding], others: Iterable[Finding]) -> Iterator[Finding]:
    unmatched = Counter(map(_identity, others))
    for finding in these:
        unmatched[_identity(finding)] -= 1
        if unmatched[_identity(finding)] < 0:
            yield finding
