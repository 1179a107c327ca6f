"""The records that would settle what is open, and which of them to ask the other party for."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from auditor.audit.result import Finding
from auditor.core.needs import Need, by_record
from auditor.summary.causes import billed_in


class Request(NamedTuple):
    """A record, with all the months for which it is wanted, and the findings that wait on it."""

    need: Need
    findings: Sequence[Finding]


def requests(findings: Iterable[Finding], needs_of: Callable[[Finding], Iterable[Need]]) -> list[Request]:
    """Each record once. The one on which the most was billed comes first."""
    needs = []
    waiting: dict[Hashable, dict[str, Finding]] = defaultdict(dict)
    for finding in findings:
        for need in needs_of(finding):
            needs.append(need)
            waiting[need.identity][finding.id] = finding
    found = [Request(need, list(waiting[need.identity].values())) for need in by_record(needs)]
    return sorted(found, key=lambda request: billed_in(request.findings).copy_abs(), reverse=True)
