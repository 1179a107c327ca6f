"""The signs by which the first rows of a sheet show which table it is."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from auditor.case import limits
from auditor.case.readers.layout.names import product_in, product_named
from auditor.case.readers.spellings.dates import month_or_none
from auditor.case.readers.spellings.headings import CLOCK_ROLES, has_months_across, headings
from auditor.case.readers.spellings.units import unit_in
from auditor.case.readers.spellings.wording import charges_in

Rows = Sequence[Sequence[str]]

_SCHEDULE_WORDS = re.compile(r"schedul|(?<![a-z])e?-?tags?(?![a-z])|submi[st]", re.IGNORECASE)
_METER_WORDS = re.compile(r"meter|recorder|usage|kvar|(?<![a-z])(?:load|reads?|peak|demand)(?![a-z])", re.IGNORECASE)
_ENERGY_WORDS = re.compile(r"usage|consumption|(?<![a-z])(?:load|demand|energy)(?![a-z])", re.IGNORECASE)
_MONEY_WORDS = re.compile(r"amount|cost|dollars|usd|paid|price|(?<![a-z])rate$", re.IGNORECASE)
_FIGURE = re.compile(r"[-+($\s]*\.?\d\S*(?: \S{1,8}){0,2}\s*")
_PRICE_WORDS = re.compile(r"lmp|marginal|day[\W_]?ahead|(?<![a-z])(?:spp|miso)(?![a-z])|/ ?mwh", re.IGNORECASE)


@dataclass
class _Sheet:
    """The rows, with the one at `at` tried as the header. `name` is that of the file and the sheet."""

    rows: Rows
    at: int
    name: str

    @cached_property
    def header(self) -> list[str]:
        return [cell.strip() for cell in self.rows[self.at][: limits.COLUMNS]]

    @cached_property
    def titles(self) -> list[str]:
        return [" ".join(row)[:500] for row in self.rows[: self.at]]

    @cached_property
    def words(self) -> set[str]:
        """The cells beneath the header that are text."""
        cells = (cell.strip() for row in self.rows[self.at + 1 :] for cell in row[:30])
        return {cell[:200] for cell in cells if cell[:1].isalpha()}

    @cached_property
    def months_across(self) -> bool:
        return has_months_across(self.header) or sum(bool(month_or_none(cell)) for cell in self.header[:40]) > 1

    def roles(self, table: str) -> set[str | None]:
        return {"hours" if heading.hour else heading.role for heading in headings(table, self.header, {})}

    def is_timed(self, table: str) -> bool:
        return not self.roles(table).isdisjoint(("hours", "month", "billing_month", *CLOCK_ROLES)) or self.months_across

    @cached_property
    def is_hourly(self) -> bool:
        return not self.roles("scheduling").isdisjoint(("hours", "hour", "hour_beginning", "hour_ending", "time"))

    @cached_property
    def has_dollars(self) -> bool:
        signed = any("$" in cell for row in self.rows for cell in row[:30])
        return signed or any(_MONEY_WORDS.search(cell) and not unit_in(cell) for cell in self.header)

    def has_energy(self, table: str) -> bool:
        """A monthly sheet with dollars is most often copied from the bills, and so is no record to check them by."""
        if not self.is_hourly and self.has_dollars:
            return False
        named = any(map(unit_in, (*self.header, *self.titles, *self.words))) or self.says(_ENERGY_WORDS)
        return named or (self.is_hourly and not self.roles(table).isdisjoint(("kwh", "kvarh", "hours")))

    def says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(" ".join((*self.titles, *self.header))))


def _invoices(sheet: _Sheet) -> str | None:
    roles = {"month" if role == "billing_month" else role for role in sheet.roles("invoices")}
    worded = not roles.isdisjoint(("charge", "description", "item", "category", "side"))
    charged = [word for word in sheet.words if charges_in(word)]
    # The products of an energy statement are also the names of charges.
    unlike_products = any(not product_named(word) for word in charged)
    priced = not roles.isdisjoint(("amount", "total", "credit"))
    if priced and worded and (unlike_products or (not sheet.is_hourly and (charged or {"month", "charge"} <= roles))):
        in_dollars = any(not h.unit for h in headings("invoices", sheet.header, {}) if h.role in ("amount", "total"))
        return "it has columns of charges and amounts" if in_dollars or unlike_products else None
    across = [cell for cell in sheet.header if charges_in(cell) and not unit_in(cell)]
    if "month" in roles and len(across) > 1 and (sheet.has_dollars or not all(map(product_named, across))):
        return "it has a column for each charge"
    if sheet.months_across and worded and any(not product_named(word) and not unit_in(word) for word in charged):
        return "it has a row for each charge and a column for each month"
    return None


def _reservations(sheet: _Sheet) -> str | None:
    roles = sheet.roles("reservations")
    firm = any(re.fullmatch(r"(?i)(?:non\W?|non_)?firm", word) for word in sheet.words)
    if "start" in roles and ("increment" in roles or (firm and "kw" in roles)):
        return "it has the start and the increment of reservations"
    return None


def _prices(sheet: _Sheet) -> str | None:
    roles = sheet.roles("prices")
    priced = "lmp" in roles and any(re.search(r"(?i)lmp|price|spp|miso|\$", cell) for cell in sheet.header)
    named = sheet.says(_PRICE_WORDS) or any(map(_PRICE_WORDS.fullmatch, sheet.words)) or _PRICE_WORDS.search(sheet.name)
    energy = any(unit_in(cell) and not re.search(r"(?i)\$|/|per|lmp|price", cell) for cell in sheet.header)
    if sheet.is_timed("prices") and not energy and (priced or (named and not roles.isdisjoint(("hours", "value")))):
        return "it has a price for each hour"
    return None


def _scheduling(sheet: _Sheet) -> str | None:
    if not sheet.is_timed("scheduling"):
        return None
    if (
        any(map(product_named, sheet.header))
        and (sheet.is_hourly or not sheet.has_dollars)
        and not sheet.says(re.compile("(?i)meter|kvar"))
    ):
        return "it has a column for each product"
    if not sheet.has_energy("scheduling"):
        return None
    # A meter's channel may be called generation, or losses.
    products = set(map(product_named, sheet.words)) - {None}
    if products - {"generation", "losses"} or (products and "product" in sheet.roles("scheduling")):
        return "it has energy by product"
    titled = any(product_in(part) for text in (*sheet.titles, sheet.name) for part in re.split(r" - |[,:./]", text))
    if (titled or sheet.says(_SCHEDULE_WORDS) or _SCHEDULE_WORDS.search(sheet.name)) and not sheet.says(_METER_WORDS):
        return "it has scheduled energy"
    return None


def _meters(sheet: _Sheet) -> str | None:
    if sheet.is_timed("meters") and sheet.has_energy("meters"):
        return "it has energy or demand by time, and names no product"
    return None


# From the most particular to the least.
_SIGNS: dict[str, Callable[[_Sheet], str | None]] = {
    "invoices": _invoices,
    "reservations": _reservations,
    "prices": _prices,
    "scheduling": _scheduling,
    "meters": _meters,
}


def _heads_figures(rows: Rows, at: int) -> bool:
    """A sentence can hold the words of a header, but no figures stand beneath it."""
    below = [row for row in rows[at + 1 : at + 20] if any(map(str.strip, row))]
    return any(len(row) > 1 and any(map(_FIGURE.fullmatch, row)) for row in below) or not (at or below)


def table_in(rows: Rows, name: str) -> tuple[str, str] | None:
    """The table and the sign that shows it, from the first row that can be the header of any."""
    for at, row in enumerate(rows[: limits.HEADER_ROW]):
        if sum(bool(cell.strip()) for cell in row) > 1 and _heads_figures(rows, at):
            sheet = _Sheet(rows, at, name)
            for table, shows in _SIGNS.items():
                if sign := shows(sheet):
                    return table, sign
    return None
