"""What a column could be, by its cells. Where a heading does not say, a cure offers each candidate with its values."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, product, zip_longest

from auditor.case.questions import Choice, Question
from auditor.case.readers.layout.names import product_named
from auditor.case.readers.spellings.dates import TIME_OF_DAY, month_or_none, stamp_or_none
from auditor.case.readers.spellings.wording import charge_of
from auditor.case.records import MARKETS
from auditor.core.text import printable

Cells = Mapping[str, Sequence[str]]

NUMBER = re.compile(r"[-+($\s]*(?:[0-9][0-9.,]*|\.[0-9]+)\)?(?: ?CR)?\s*")
_SAMPLE = 20
_MOST_CHOICES = 8
_FITS = {
    "kwh": ("number",),
    "lmp": ("number",),
    "amount": ("number",),
    "kw": ("number",),
    "count": ("number",),
    "charge": ("charge", "product", "words"),
    "product": ("product", "words"),
    "date": ("date", "stamp"),
    "start": ("date", "stamp"),
    "id": ("words", "number"),
}
# For each table: the role that only the user can choose, and the roles that a kind of column gives away.
_TABLES = {
    "meters": ("kwh", {"words": "point"}),
    "scheduling": ("kwh", {"product": "product"}),
    "prices": ("lmp", {"market": "market"}),
    "invoices": ("amount", {"month": "month", "charge": "charge"}),
}


def _filled(cells: Iterable[str], count: int) -> list[str]:
    return list(islice(filter(None, map(str.strip, cells)), count))


def first_values(cells: Iterable[str]) -> tuple[str, ...]:
    return tuple(printable(cell[:40]) for cell in _filled(cells, 3))


def _kind(cell: str) -> str:
    if NUMBER.fullmatch(cell) and not (cell.isdigit() and len(cell) >= 8 and stamp_or_none(cell)):
        return "number"
    if stamp := stamp_or_none(cell) or stamp_or_none(cell, True):
        return "date" if stamp.seconds is None else "stamp"
    kinds = {
        "time": TIME_OF_DAY.fullmatch(cell),
        "month": month_or_none(cell),
        "market": cell in MARKETS,
        "product": product_named(cell),
        "charge": charge_of(cell),
    }
    return next((kind for kind, fits in kinds.items() if fits), "words")


def kind_of_cells(cells: Iterable[str]) -> str:
    """number, date, stamp, time, month, market, product, charge or words, by most of the first cells; or ''."""
    kinds = Counter(map(_kind, _filled(cells, _SAMPLE)))
    if kinds["charge"] and kinds.keys() <= {"charge", "product", "words"}:
        return "charge"
    return kinds.most_common(1)[0][0] if kinds else ""


def _counts_hours(cells: Sequence[str]) -> bool:
    return all(cell.isdigit() and len(cell) <= 2 and int(cell) <= 25 for cell in _filled(cells, _SAMPLE))


def _time_options(columns: Cells) -> Iterator[dict[str, str]]:
    kinds = {name: kind_of_cells(cells) for name, cells in columns.items()}
    stamps = [name for name, kind in kinds.items() if kind == "stamp"]
    days = [name for name, kind in kinds.items() if kind == "date"]
    hours = [n for n, kind in kinds.items() if kind == "time" or (kind == "number" and _counts_hours(columns[n]))]
    for role in ("hour_beginning", "hour_ending"):
        yield from ({role: name} for name in stamps)
        if not stamps:
            yield from (
                {"date": day, role: hour} if day else {role: hour} for day in days or [""] for hour in hours[:1]
            )


def _choice(roles: Mapping[str, str], columns: Cells) -> Choice:
    shown = tuple(f"{role} is {' / '.join(first_values(columns[name]))}" for role, name in roles.items())
    return Choice(", ".join(f"{name} as {role}" for role, name in roles.items()), {"columns": dict(roles)}, shown)


def column_question(role: str, columns: Cells, *, by_kind: bool = True) -> Question:
    """Which of some columns has a role. With `by_kind`, only those whose cells suit it are offered."""
    if role == "hour_beginning" and by_kind:
        choices = [_choice(option, columns) for option in _time_options(columns)]
        return Question("Which column gives the time, and which end of each interval is it?", tuple(choices))
    fitting = [n for n, cells in columns.items() if not by_kind or kind_of_cells(cells) in _FITS.get(role, ("words",))]
    choices = [Choice(name, {"columns": {role: name}}, first_values(columns[name])) for name in fitting]
    return Question(f"Which column gives {role}?", tuple(choices[:_MOST_CHOICES]))


def numbered_headings(count: int) -> list[str]:
    return [f"column {number}" for number in range(1, count + 1)]


def names_by_number(stated: Mapping[str, str]) -> bool:
    """Whether inputs.toml names a file's columns as those of a file with no header."""
    names = list(filter(None, stated.values()))
    return bool(names) and all(re.fullmatch("column [0-9]+", name) for name in names)


def first_row_of_figures(head: Sequence[Sequence[str]]) -> int | None:
    for at, row in enumerate(head):
        kinds = [_kind(cell) for cell in _filled(row, _SAMPLE)]
        if "number" in kinds and len(kinds) > 1 and (len(kinds) > 2 or "words" not in kinds):
            return at
    return None


def header_choices(table: str, head: Sequence[Sequence[str]]) -> tuple[Choice, ...]:
    """Whole sets of columns for a file whose header is absent, or holds no word that is known."""
    if (first := first_row_of_figures(head)) is None or table not in _TABLES:
        return ()
    cells = list(zip_longest(*head[first:], fillvalue=""))[: len(head[first])]
    above = [cell.strip() for cell in head[first - 1]] if first else []
    named = len(set(filter(None, above))) == len(above) == len(cells)
    columns = dict(zip(above if named else numbered_headings(len(cells)), cells, strict=True))
    kinds = {name: kind_of_cells(each) for name, each in columns.items()}
    figure, evident = _TABLES[table]
    known = {
        evident[kind]: name for name, kind in kinds.items() if kind in evident and [*kinds.values()].count(kind) == 1
    }
    times = [{}] if table == "invoices" else list(_time_options(columns))
    figures = [name for name, kind in kinds.items() if kind == "number"][:: -1 if table == "invoices" else 1]
    options = ({**known, **time, figure: name} for name, time in product(figures, times) if name not in time.values())
    return tuple(_choice(option, columns) for option in islice(options, _MOST_CHOICES))
