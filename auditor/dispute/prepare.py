"""From a case to a dispute: which findings are claimed, which are netted, and what each is worth."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from difflib import get_close_matches

from auditor.audit.result import Audit, Finding, added
from auditor.audit.run import audit_case
from auditor.case.load import CaseSource, case_folder, load_case
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.core.money import EXACT, number
from auditor.dispute.alternatives import Alternative, Watcher, alternatives
from auditor.dispute.causes import root_causes
from auditor.dispute.credits import Closed, closed_findings, is_priced
from auditor.dispute.interest import Basis, Simple, accrued
from auditor.dispute.model import Cause, Claim, Dispute, Effect
from auditor.dispute.payments import Payments
from auditor.dispute.rates import interest_basis, require_rates
from auditor.dispute.record import DISPUTES, Claimant, InterestRate, Record, Tracked, read_record
from auditor.dispute.requests import requests
from auditor.rulebook.book import RuleBook

_LIKELY_A_FRACTION = Decimal("0.25")


def prepare_dispute(
    source: CaseSource,
    book: RuleBook,
    as_of: date,
    *,
    interest_rate: InterestRate | None = None,
    months: Iterable[Month] = (),
    claims: Collection[str] = (),
    omit: Collection[str] = (),
    claimant: Claimant | None = None,
    materiality: Decimal | None = None,
    watcher: Watcher | None = None,
) -> Dispute:
    """`claims` and `omit` pick claims by finding id. An argument overrides disputes.toml. Raises InputError."""
    case = load_case(source)
    record = read_record(case_folder(source))
    claimant = claimant or record.claimant
    basis = interest_basis(interest_rate, record.interest)
    materiality = record.materiality if materiality is None else materiality
    tracked = {each.id: each for each in record.claims}
    # The months that were not chosen may hold the credit that closes a claim.
    whole = audit_case(case, book)
    chosen = sorted(set(months))
    audit = audit_case(case, book, chosen) if chosen else whole
    with localcontext(EXACT):
        closed = closed_findings(case, whole, tracked)
        settled = {finding.id for each in closed for finding in (each.finding, each.credit) if finding}
        standing = [finding for finding in audit.findings if is_priced(finding) and finding.id not in settled]
        kind = "overcharge" if claimant == "customer" else "undercharge"
        own, others = [f for f in standing if f.kind == kind], [f for f in standing if f.kind != kind]
        _check_choice({"--claim": claims, "--omit": omit}, own, whole, audit, settled)
        dropped = [f for f in own if f.id in omit or (claims and f.id not in claims)]
        left_out = settled | {f.id for f in dropped}
        tried = alternatives(case, book, audit, left_out, watcher)
        numbering = _Numbering(Payments(case), as_of, basis, materiality, tried, tracked)
        claimed, claim_causes = numbering.numbered([f for f in own if f.id not in left_out], offset=False)
        offsets, offset_causes = numbering.numbered(others, offset=True)
    covered = {month.month for month in audit.months}
    ids = [finding.id for finding in whole.findings]
    unknown = [name for name in tracked if name not in ids]
    return Dispute(
        audit=audit,
        record=record,
        as_of=as_of,
        claimant=claimant,
        basis=basis,
        materiality=materiality,
        claims=claimed,
        offsets=offsets,
        causes=[*claim_causes, *offset_causes],
        closed=[each for each in closed if each.finding.month in covered],
        unsized=[f for f in audit.of_kind("overcharge", "undercharge") if not is_priced(f)],
        not_pursued=dropped,
        requests=requests(audit),
        alternatives=tried,
        other_months=[month.month for month in whole.months if month.month not in covered],
        unknown_ids=unknown,
        warnings=[
            *(f"{DISPUTES} tracks '{name}', which is the id of no finding. {_nearest(name, ids)}" for name in unknown),
            *_warnings(record, as_of, claimed, closed),
            *_slips(as_of, basis, max(covered)),
        ],
    )


@dataclass(frozen=True)
class _Numbering:
    payments: Payments
    as_of: date
    basis: Basis | None
    materiality: Decimal | None
    tried: Sequence[Alternative]
    tracked: Mapping[str, Tracked]

    def numbered(self, findings: Sequence[Finding], *, offset: bool) -> tuple[list[Claim], list[Cause]]:
        """Cause by cause, the largest first; the minor ones come last."""
        billings = {finding.id: self.payments.billing(finding) for finding in findings}
        basis, claims = None if offset else self.basis, list[Claim]()
        if basis and (days := [each.paid for each in billings.values() if each.paid]):
            # Asked first for the longest span, so that one message names every quarter that the table lacks.
            require_rates(basis, min(days), self.as_of)

        def claim(finding: Finding) -> Claim:
            amount, billing = added([finding.amount]).copy_abs(), billings[finding.id]
            periods = basis.periods(billing.paid, self.as_of) if basis and billing.paid else []
            interest = accrued(amount, periods) if basis and billing.paid else None
            each = (Effect(other, other.outcome.amounts[finding.id]) for other in self.tried)
            effects = [e for e in each if e.amount != amount and not _inherited(e, finding)]
            entry, minor = self.tracked.get(finding.id), self._is_minor(finding)
            claims.append(
                Claim(len(claims) + 1, offset, finding, amount, billing, periods, interest, effects, entry, minor)
            )
            return claims[-1]

        roots = root_causes(finding for finding in findings if not self._is_minor(finding))
        causes = [Cause(root.title, root.told, [claim(finding) for finding in root.findings]) for root in roots]
        for finding in filter(self._is_minor, findings):
            claim(finding)
        return claims, causes

    def _is_minor(self, finding: Finding) -> bool:
        return self.materiality is not None and added([finding.amount]).copy_abs() < self.materiality


def _inherited(effect: Effect, finding: Finding) -> bool:
    outer = effect.alternative.within
    return outer is not None and outer.outcome.amounts[finding.id] == effect.amount


def _check_choice(
    flags: Mapping[str, Collection[str]], own: Sequence[Finding], whole: Audit, audit: Audit, settled: Collection[str]
) -> None:
    known, claimable = {finding.id: finding for finding in whole.findings}, [finding.id for finding in own]

    def why_not(name: str) -> tuple[str, str]:
        finding, drop = known.get(name), "Leave it off the command."
        if finding is None:
            return "is the id of no finding", _nearest(name, claimable)
        if name in settled:
            return "is closed, since it has been credited", drop
        if all(month.month != finding.month for month in audit.months):
            return "lies outside the months chosen", f"Add --month {finding.month}."
        if is_priced(finding):
            return "favours the other side, so it is always disclosed and netted", f"{drop} Or change --claimant."
        return "has no proven amount, so it cannot be claimed", drop

    faults = [(flag, name, *why_not(name)) for flag, names in flags.items() for name in names if name not in claimable]
    if faults:
        raise InputError(Problem("", flag, f"'{name}' {reason}", cure) for flag, name, reason, cure in faults)


def _nearest(name: str, ids: Sequence[str]) -> str:
    near = get_close_matches(name, ids, n=1, cutoff=0.85)
    return f"Did you mean '{near[0]}'?" if near else "The ids are in audit.json and in the reports."


def _warnings(record: Record, as_of: date, claims: Sequence[Claim], closed: Sequence[Closed]) -> Iterator[str]:
    for each in closed:
        if not each.on_invoice:
            yield (
                f"{DISPUTES} marks {each.finding.id} as credited, so it is left out, but no invoice line corrects it."
                f" If one does, enter that line under month {each.finding.month}."
            )
    if late := [claim for claim in claims if claim.billing.paid and claim.billing.paid > as_of]:
        yield f"--as-of is before the payment of {len(late)} of the claims, which so bear no interest. Check the date."
    if record.respond_by and record.respond_by < as_of:
        yield f"respond_by in {DISPUTES} is before --as-of, so the letter sets no date for an answer."


def _slips(as_of: date, basis: Basis | None, last: Month) -> Iterator[str]:
    """What is legal, and more likely mistyped."""
    if as_of < last.first_day:
        yield f"--as-of dates the letter before the service of {last}, which it covers. Check the date."
    if isinstance(basis, Simple) and 0 < basis.percent < _LIKELY_A_FRACTION:
        meant = number(basis.percent * 100)
        yield f"The interest rate is taken as {number(basis.percent)}% a year. For {meant}%, write {meant}."
