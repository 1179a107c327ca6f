"""A need is a kind of record, with its months and point. It becomes a sentence only when something prints it."""

from collections.abc import Callable, Hashable, Iterable
from itertools import chain
from string import Formatter
from typing import Any, Literal, NamedTuple

from auditor.core.clock import Month, hours_in_words, month_runs
from auditor.core.money import dollars, number, price
from auditor.core.text import counted, listed

Holder = Literal["southwestern", "customer", "public"]


class RecordKind(NamedTuple):
    """A kind of record that could settle a question. Declare one beside the code that asks for it.

    The three texts are templates. They may use {months}, {point} and {subject}; `missing` may also use a need's
    details, as in {kw:number}. `record` and `missing` can go to the other party, so they name none of our files, keys
    or flags. That belongs in `how`, which tells the user where the record goes. `keys` says the same as data: each is
    a table's name ("meters") or a dotted key after its file's stem ("contract.peaking.max_kwh_per_kw_month").
    """

    id: str
    record: str
    missing: str
    how: str = ""
    keys: tuple[str, ...] = ()
    holder: Holder = "southwestern"

    def need(self, *months: Month, point: str | None = None, subject: str = "", **details: Hashable) -> "Need":
        return Need(self, months, point, subject, tuple(details.items()))

    def because(self, missing: str) -> "RecordKind":
        """The same record, wanted for another reason."""
        return self._replace(missing=missing)


class Need(NamedTuple):
    """`subject` tells one record from another of its kind, such as a market or a reservation."""

    kind: RecordKind
    months: tuple[Month, ...] = ()
    point: str | None = None
    subject: str = ""
    details: tuple[tuple[str, Hashable], ...] = ()

    @property
    def identity(self) -> tuple[str, str | None, str]:
        """Needs that share this ask for one record, whatever their months."""
        return self.kind.id, self.point, self.subject

    @property
    def missing(self) -> str:
        """What the case lacks."""
        return self._worded(self.kind.missing)

    @property
    def record(self) -> str:
        """What to ask for, in words that the other party can read."""
        return self._worded(self.kind.record)

    @property
    def how(self) -> str:
        """Where the user enters the record. It may be empty."""
        return self._worded(self.kind.how)

    @property
    def obtain(self) -> str:
        return f"{self.record} {self.how}".rstrip()

    def _worded(self, template: str) -> str:
        months = month_runs(self.months, most=len(self.months))
        return _WORDING.format(template, months=months, point=self.point, subject=self.subject, **dict(self.details))


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        name, _, noun = format_spec.partition(" ")
        if name == "count":
            return counted(value, noun)
        return _FORMATS[name](value) if name in _FORMATS else format(value, format_spec)


_FORMATS: dict[str, Callable[[Any], str]] = {
    "number": number,
    "price": price,
    "dollars": dollars,
    "hours": hours_in_words,
    "list": listed,
}
_WORDING = _Wording()


def merged(groups: Iterable[Iterable[Need]]) -> tuple[Need, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(groups)))


def by_record(needs: Iterable[Need]) -> list[Need]:
    """One need for each record, with all the months for which it is wanted. Each keeps the first one's details."""
    first: dict[Hashable, Need] = {}
    months: dict[Hashable, set[Month]] = {}
    for need in needs:
        first.setdefault(need.identity, need)
        months.setdefault(need.identity, set()).update(need.months)
    return [need._replace(months=tuple(sorted(months[identity]))) for identity, need in first.items()]
