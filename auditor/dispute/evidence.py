"""The kinds of record on which a finding rests, in words for the other party."""

from collections.abc import Collection, Iterable

from auditor.audit.result import Audit
from auditor.core.source import Source

# By the name of its table, in the order in which a letter names them.
_RECORDS = {
    "contract": "the contract",
    "meters": "meter records",
    "scheduling": "scheduling records",
    "reservations": "reservation records",
    "prices": "market prices",
    "events": "our record of notices and events",
}


def in_words(tables: Collection[str | None]) -> list[str]:
    return [words for table, words in _RECORDS.items() if table in tables]


class Evidence:
    """Only a file that was read counts, so a contract that was drafted from the bills is no record."""

    def __init__(self, audit: Audit) -> None:
        self._tables = {file.name: file.table for file in audit.inputs}

    def behind(self, sources: Iterable[Source]) -> list[str]:
        """Their kinds, beside the invoices themselves."""
        return in_words({self._tables.get(source.file) for source in sources})
