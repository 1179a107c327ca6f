"""Accounts for the codes and the unknown columns of any table, and says which rows count and which are in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from auditor.case.questions import Choice, Question
from auditor.case.readers.codes import code_question, stated_meaning, unknown_code
from auditor.case.readers.layout.candidates import first_values, kind_of_cells
from auditor.case.readers.layout.contents import codes_of
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings import statuses
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.other_columns import could_be, could_tell_apart, warnings_among
from auditor.core.errors import suggest
from auditor.core.needs import Need, RecordKind
from auditor.core.text import listed

UNKNOWN_COLUMN = RecordKind(
    "meaning-of-a-column",
    "Word of what the column {subject} means.",
    "The records have a column {subject}, which could be {kind}, and whose meaning is not known.",
    "{cure}",
    ("inputs.files.ignore",),
    "customer",
)
HIDDEN_ROWS = RecordKind(
    "hidden-rows",
    "Word of whether the hidden rows of {subject} count.",
    "Some rows of {subject} are hidden or struck through, and may not count.",
    "{cure}",
    ("inputs.files.codes",),
    "customer",
)
CODED = ("status", "side", "party", "channel")
# The meanings of a row that is no part of the table, and the reason that is given for each.
LEFT_OUT = {
    "omit": "inputs.toml leaves out {what}",
    "void": "{what} did not take effect",
    "missing": "{what} marks a missing read",
    "payment": "{what} is a payment",
    "no bill": "{what} is not a bill",
    "other party": "another vendor's",
    "other flow": "{what} is not the energy delivered in each interval",
}
_MOST_ASKED = 8


class Screen:
    """`meanings` holds, by row number, what each row's codes say of it; `doubts` holds the rows that each need reaches.

    A row with a code that is not known has the meaning 'unknown'.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.log = grid.log
        self.meanings = defaultdict[int, set[str]](set)
        self.doubts = defaultdict[Need, set[int]](set)
        # The positions of the rows that are for the same thing, where a reader can tell.
        self.twins: list[list[int]] = []
        self._reported: set[int] = set()
        settings = self.log.settings
        self._answered = set(map(squashed, (*settings.only, *settings.codes)))
        present = {squashed(column.heading.name): column.heading.name for column in grid.columns}
        for name in settings.only:
            if squashed(name) not in present:
                self.log.refuse(
                    f"has no column {quoted(name)}, which inputs.toml names", suggest(name, present.values())
                )
        coded = [c for c in grid.columns if c.heading.role in CODED or squashed(c.heading.name) in self._answered]
        judged = [(column, self._judged(column)) for column in coded]
        for column, meanings in judged:
            self._note(column, {code: meaning for code, meaning in meanings.items() if meaning})
        # A row that one column leaves out raises no question about another.
        for column, meanings in judged:
            self._ask(column, [code for code, meaning in meanings.items() if not meaning])
        if grid.hidden:
            self._weigh_hidden(set(grid.hidden.intersection(grid.rows)) - self.having(*LEFT_OUT))

    def having(self, *meanings: str) -> set[int]:
        return {row for row, own in self.meanings.items() if not own.isdisjoint(meanings)}

    def drop(self, rows: set[int]) -> None:
        if rows:
            self.grid.keep([at for at, row in enumerate(self.grid.rows) if row not in rows])

    def _weigh_hidden(self, rows: set[int]) -> None:
        """A hidden row may be one that was struck out. An hour's read or price is the same whether it shows or not."""
        meaning = stated_meaning(self.log, "row", "hidden")
        question = code_question("row", "hidden")
        if meaning == "omit":
            self.log.account.rows("set aside", "inputs.toml leaves out hidden rows", rows)
            for row in rows:
                self.meanings[row].add("omit")
        elif rows and not meaning:
            self.log.assume(
                "Some of its rows are hidden, filtered out or struck through, and are read", question=question
            )
            if self.log.table not in ("meters", "prices"):
                self.log.account.rows("reported", "hidden", rows)
                self.doubts[HIDDEN_ROWS.need(subject=self.log.name, cure=self.log.ask(question).cure)] |= rows

    def _judged(self, column: Column) -> dict[str, str | None]:
        name = column.heading.name
        codes = codes_of(column)
        known = self._known(column, codes)
        only = next((each for key, each in self.log.settings.only.items() if squashed(key) == squashed(name)), None)
        if only is not None:
            wanted = set(map(squashed, only))
            if codes and wanted.isdisjoint(map(squashed, codes)):
                self.log.assume(f"No row has the {name} that inputs.toml asks for.")
            credits = {code for code in codes if known[code] == "credit"}
            return {c: "omit" if squashed(c) not in wanted else "credit" if c in credits else "count" for c in codes}
        return {code: stated_meaning(self.log, name, code) or known[code] for code in codes}

    def _known(self, column: Column, codes: set[str]) -> dict[str, str | None]:
        match column.heading.role:
            case "status":
                table = self.log.table
                return {code: statuses.status_meaning(table, column.heading.name, code, codes) for code in codes}
            case "side":
                return {code: statuses.type_meaning(code) for code in codes}
            case "party":
                named = any(map(statuses.is_southwestern, codes))
                return {c: statuses.party_meaning(c, beside_southwestern=named, alone=len(codes) == 1) for c in codes}
            case "channel":
                return {code: statuses.channel_meaning(code, codes) for code in codes}
        return dict.fromkeys(codes, "count")

    def _rows_by_code(self, column: Column, codes: Iterable[str]) -> Iterator[tuple[str, list[int]]]:
        """A cell alone in its row is a title or a footnote, and no code."""
        found: dict[str, list[int]] = {code: [] for code in sorted(codes)}
        beside = [other.cells for other in self.grid.columns if other is not column]
        for at, cell in enumerate(column.cells) if found else ():
            if cell in found and any(cells[at].strip() for cells in beside):
                found[cell].append(self.grid.rows[at])
        return ((code, rows) for code, rows in found.items() if rows)

    def _note(self, column: Column, meanings: dict[str, str]) -> None:
        for code, rows in self._rows_by_code(column, [code for code in meanings if meanings[code] != "count"]):
            for row in rows:
                self.meanings[row].add(meanings[code])
            if reason := LEFT_OUT.get(meanings[code]):
                self.log.account.rows("set aside", reason.format(what=f"{column.heading.name} {quoted(code)}"), rows)
            if meanings[code] == "void":
                self.log.assume(f"Rows whose {column.heading.name} is {quoted(code)} are left out.")

    def _ask(self, column: Column, codes: list[str], *, counted: bool = False) -> None:
        """Rows that are `counted` stand as they are, in doubt."""
        name = column.heading.name
        left_out = self.having(*LEFT_OUT) if codes else set()
        found = {code: rest for code, rows in self._rows_by_code(column, codes) if (rest := set(rows) - left_out)}
        if (
            column.heading.role == "party"
            and len(found) > 1
            and not any(map(statuses.is_southwestern, codes_of(column)))
        ):
            choices = tuple(Choice(code, {"only": {name: [code.strip()]}}) for code in list(found)[:_MOST_ASKED])
            question = Question(
                f"Which {name} is Southwestern?", choices, advice="Export Southwestern's rows alone, or name it."
            )
            self.log.refuse(
                f"holds the entries of several vendors: {listed(map(quoted, found), _MOST_ASKED)}", question
            )
        if len(found) > _MOST_ASKED:
            self.report(column, "a status", set().union(*found.values()))
            return
        for code, rows in found.items():
            self.doubts[unknown_code(self.log, name, code.strip(), credit=column.heading.role == "side")] |= rows
            self.log.account.rows("reported", f"the meaning of {name} {quoted(code)} is not known", rows)
            for row in () if counted else rows:
                self.meanings[row].add("unknown")

    def account_for_columns(self, used: Iterable[Column | None], optional: Iterable[str] = ()) -> None:
        """An unknown heading that looks like a misspelling of an `optional` role is refused."""
        taken = set(map(id, used))
        settings = self.log.settings
        absent = [role for role in optional if not self.grid.having(role) and role not in settings.columns]
        for column in (column for column in self.grid.columns if not column.derived):
            name, role = column.heading[:2]
            if id(column) in taken or role in CODED or squashed(name) in self._answered:
                self.log.account.column(name, "used", "type" if role == "side" else role or "labels")
            elif squashed(name) in map(squashed, settings.ignore):
                self.log.account.column(name, "set aside", "as inputs.toml asks")
            elif role is None and (near := get_close_matches(name.lower(), absent, n=1, cutoff=0.8)):
                self._misspelt(column, near[0])
            elif role:
                self.log.account.column(name, "set aside", "not needed beside the others")
            elif (reason := self._harmless(column)) and (name or reason != "empty"):
                self.log.account.column(name or "one with no heading", "set aside", reason)

    def _misspelt(self, column: Column, role: str) -> None:
        name = column.heading.name
        choices = (Choice("it is", {"columns": {role: name}}), Choice("it is not", {"ignore": [name]}))
        question = Question(f"Is {quoted(name)} the {role}?", choices, first_values(column.cells))
        message = f"{quoted(name)} is not a known column"
        self.log.problem("a misspelt column", "header", message, question.advising(f"Did you mean '{role}'?"))

    def _harmless(self, column: Column) -> str | None:
        """Why an unknown column can be set aside; or None, once it has been reported."""
        codes = codes_of(column)
        if not codes:
            return "empty"
        cells = kind_of_cells(column.cells)
        varies = len(codes) > 1 or column.cells.count("") * 4 > len(column.cells)
        dated = cells in ("date", "stamp", "time", "month")
        if column.heading.name and (
            kind := could_be(self.log.table, column.heading.name, codes, varies=varies, dated=dated)
        ):
            marked = {row for _, rows in self._rows_by_code(column, codes) for row in rows}
            if not (rows := marked - self.having(*LEFT_OUT)):
                return "filled only in rows that are set aside"
            self.report(column, kind, rows)
            return None
        if rows := self._told_apart_by(column):
            self.report(column, "a status", rows)
            return None
        if cells != "number" and not dated and (warnings := warnings_among(self.log.table, column.heading.name, codes)):
            self._ask(column, warnings, counted=True)
        return "no status, unit, party, type or flag"

    def _told_apart_by(self, column: Column) -> set[int]:
        """The rows that may enter one thing twice, and that differ in this column."""
        return {
            self.grid.rows[at]
            for ats in self.twins
            if could_tell_apart(column.heading.name, [column.cells[at] for at in ats])
            for at in ats
        }

    def report_row(self, column: Column, at: int, question: Question) -> None:
        """For a row whose label is not known, and that is left out."""
        row = self.grid.rows[at]
        label = column.cells[at].strip()
        self.doubts[unknown_code(self.log, column.heading.name, label, question=question)].add(row)
        self.log.account.rows("reported", f"the meaning of {quoted(label)} is not known", [row])

    def has_reported(self, column: Column) -> bool:
        return id(column) in self._reported

    def report(self, column: Column, kind: str, rows: set[int], meanings: Iterable[Choice] = ()) -> None:
        """`meanings` are what the reader could take the column for."""
        if self.has_reported(column):
            return
        self._reported.add(id(column))
        name = column.heading.name
        codes = sorted(code.strip() for code in codes_of(column))
        choices = [*meanings, Choice("it makes no difference", {"ignore": [name]})]
        if (self.log.table, kind, len(codes)) == ("meters", "a unit", 1) and codes[0].isdecimal():
            settings = {"ignore": [name], "multiplier": int(codes[0][:15])}
            choices.append(Choice("each read is to be multiplied by it", settings))
        elif len(codes) <= _MOST_ASKED and not column.heading.unit:
            choices += [Choice(f"rows with {quoted(c)} are left out", {"codes": {name: {c: "omit"}}}) for c in codes]
        question = Question(
            f"Does the column {quoted(name)} change what its rows mean?", tuple(choices), first_values(codes)
        )
        self.log.remark(f"Its column {quoted(name)} is not known, and could be {kind}", question)
        self.log.account.column(name, "reported", f"it could be {kind}")
        self.doubts[UNKNOWN_COLUMN.need(subject=quoted(name), kind=kind, cure=self.log.ask(question).cure)] |= rows
