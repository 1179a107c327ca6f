"""The records asked of the other party, who need not be told where they go in our own files."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, get_args

from pydantic import BaseModel

from auditor.audit.result import Audit, Finding
from auditor.case.contract import Contract
from auditor.case.events import Events
from auditor.core.interpretations import INTERPRETATIONS
from auditor.core.needs import Need, by_record
from auditor.dispute.credits import is_priced

_CLAUSE = re.compile(r", (?:as|for|or|added with) |[;.] ")


class Request(NamedTuple):
    """A record to obtain, what the first finding lacks for want of it, and the findings that it would settle."""

    record: str
    missing: str
    findings: Sequence[Finding]


def requests(audit: Audit) -> list[Request]:
    """A record that is wanted for several months is asked for once."""
    waiting = [finding for finding in audit.findings if finding.kind != "note" and not is_priced(finding)]
    return [
        Request(
            asked_for(need),
            "" if need.missing in asked_for(need) else _outward(need.missing),
            [finding for finding in waiting if any(each.identity == need.identity for each in finding.needs)],
        )
        for need in by_record(need for finding in waiting for need in finding.needs)
    ]


def asked_for(need: Need) -> str:
    """The record alone. Where only a key names it, what is missing says what is wanted."""
    record = without_hint(need.obtain)
    if _outward(record) and (record == need.obtain or record[0].isupper()):
        return record
    return f"The terms of service that settle this. {_outward(need.missing)}".strip()


def without_hint(text: str) -> str:
    """Up to the first clause that speaks of our own files. A text that starts with one stays whole."""
    own = _own_words().search(text)
    breaks = list(_CLAUSE.finditer(text, 0, own.start())) if own else []
    return f"{text[: breaks[-1].start()]}." if breaks else text


def _outward(sentence: str) -> str:
    return "" if _own_words().search(sentence) else sentence


@cache
def _own_words() -> re.Pattern[str]:
    """The case's files, tables and keys, and this program's command and flags."""
    keys = {*_keys(Contract), *_keys(Events), *INTERPRETATIONS}
    spelt = "|".join(rf"\b{key}\b" if "_" in key else rf"\[{key}\]" for key in sorted(keys))
    return re.compile(rf"\w+\.toml|swpa-audit|--rules|one row of|a table with|{spelt}")


def _keys(kind: object) -> Iterator[str]:
    if isinstance(kind, type) and not get_args(kind) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield from (name, *_keys(field.annotation))
    for inner in get_args(kind):
        yield from _keys(inner)
