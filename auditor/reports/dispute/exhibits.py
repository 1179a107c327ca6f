"""The evidence behind the claims, as the other party is shown it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from auditor.audit.result import Finding
from auditor.core.clock import Month
from auditor.core.exhibits import Exhibit, Ratchet
from auditor.core.source import Source
from auditor.dispute.evidence import Evidence
from auditor.dispute.model import Claim, Dispute
from auditor.reports.shared.evidence import evidence_files


class Numbered(NamedTuple):
    number: int
    month: Month
    exhibit: Exhibit
    claims: list[Claim]


def outward(exhibit: Exhibit, evidence: Evidence) -> Exhibit:
    """The same exhibit, with the kind of record in place of each file and row, which only the claimant can open."""
    if not isinstance(exhibit, Ratchet):
        return exhibit
    peaks = {}
    for peak in exhibit.peaks:
        records = evidence.behind([peak.source] if peak.source else [])
        peaks[peak.month] = peak._replace(source=Source(records[0]) if records else None)
    set_by = exhibit.set_by and peaks.get(exhibit.set_by.month, exhibit.set_by._replace(source=None))
    return replace(exhibit, peaks=list(peaks.values()), set_by=set_by)


def _behind(finding: Finding) -> list[Exhibit]:
    """A line that is not owed at all needs none."""
    return [each for each in finding.exhibits if getattr(each, "hours", True)] if finding.items else []


def numbered(dispute: Dispute, claims: Iterable[Claim]) -> list[Numbered]:
    """Each piece once. A ratchet is drawn once for all the months that one peak sets, as of the last of them."""
    found: dict[object, Numbered] = {}
    for claim in claims:
        month = claim.finding.month
        for each in _behind(claim.finding):
            key = (each.point, each.set_by, each.demand, each.step_kw) if isinstance(each, Ratchet) else id(each)
            entry = found.setdefault(key, Numbered(len(found) + 1, month, each, []))
            entry.claims.append(claim)
            if month > entry.month:
                found[key] = entry._replace(month=month, exhibit=each)
    return [entry._replace(exhibit=outward(entry.exhibit, dispute.evidence)) for entry in found.values()]


def exhibit_files(dispute: Dispute) -> dict[str, bytes]:
    """All the rows behind the claims, the offsets and the errors of unknown size, as one CSV for each kind."""
    findings = [*(claim.finding for claim in (*dispute.claims, *dispute.offsets)), *dispute.unsized]
    dated = {id(exhibit): (finding.month, exhibit) for finding in findings for exhibit in _behind(finding)}
    return evidence_files([(month, outward(exhibit, dispute.evidence)) for month, exhibit in dated.values()])
