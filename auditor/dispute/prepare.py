"""From a case to a dispute: which findings are claimed, which are netted, and what stands outside the balance."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal, localcontext
from difflib import get_close_matches

from auditor.audit.result import Audit
from auditor.audit.run import audit_case
from auditor.case.load import CaseSource, case_folder, load_case
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.core.money import EXACT, dollars, number
from auditor.dispute.alternatives import Watcher, alternatives
from auditor.dispute.claims import Numbering
from auditor.dispute.credits import Standing, deductions, is_priced, standings
from auditor.dispute.exposure import exposures
from auditor.dispute.interest import Simple
from auditor.dispute.model import Dispute
from auditor.dispute.payments import Payments
from auditor.dispute.rates import interest_basis
from auditor.dispute.record import DISPUTES, Claimant, InterestRate, read_record
from auditor.dispute.requests import requests
from auditor.rulebook.book import RuleBook
from auditor.system.collector import collector_paused

_LIKELY_A_FRACTION = Decimal("0.25")


@collector_paused()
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
    covered = {month.month for month in audit.months}
    own_kind = "overcharge" if claimant == "customer" else "undercharge"
    with localcontext(EXACT):
        errors = standings(whole, {name for name, each in tracked.items() if each.status == "credited"})
        in_months = [error for error in errors.values() if error.finding.month in covered]
        own = [error for error in in_months if error.open and error.finding.kind == own_kind]
        others = [error for error in in_months if error.open and error.finding.kind != own_kind]
        _check_choice({"--claim": claims, "--omit": omit}, own, whole, covered, errors)
        declined = {each.id for each in record.claims if not each.pursue}
        pursued = (set(claims) or {error.finding.id for error in own} - declined) - set(omit)
        left_aside = [error for error in own if error.finding.id not in pursued]
        tried = alternatives(audit, deductions(errors), {error.finding.id for error in left_aside}, watcher)
        numbering = Numbering(Payments(case), as_of, basis, materiality, tried, tracked)
        claimed, claim_causes = numbering.numbered([each for each in own if each.finding.id in pursued], offset=False)
        offsets, offset_causes = numbering.numbered(others, offset=True)
        open_charges = exposures(audit)
    wanted = requests((f for f in audit.findings if f.kind != "note" and not is_priced(f)), lambda f: f.needs)
    other_party = "southwestern" if claimant == "customer" else "customer"
    ids = {finding.id for finding in whole.findings}
    dispute = Dispute(
        audit=audit,
        record=record,
        as_of=as_of,
        claimant=claimant,
        basis=basis,
        materiality=materiality,
        claims=claimed,
        offsets=offsets,
        causes=[*claim_causes, *offset_causes],
        closed=[error for error in in_months if error.is_closed],
        unsized=[f for f in audit.of_kind("overcharge", "undercharge") if not is_priced(f)],
        left_aside=left_aside,
        requests=[each for each in wanted if each.need.kind.holder == other_party],
        to_obtain=[each for each in wanted if each.need.kind.holder != other_party],
        alternatives=tried,
        exposures=open_charges,
        other_months=[month.month for month in whole.months if month.month not in covered],
        unknown_ids=[name for name in tracked if name not in ids],
        warnings=(),
    )
    return replace(dispute, warnings=[*_on_the_record(dispute, ids), *_likely_slips(dispute)])


def _check_choice(
    flags: Mapping[str, Collection[str]],
    own: Sequence[Standing],
    whole: Audit,
    covered: Collection[Month],
    errors: Mapping[str, Standing],
) -> None:
    known = {finding.id: finding for finding in whole.findings}
    claimable = {error.finding.id for error in own}
    drop = "Leave it off the command."

    def why_not(name: str) -> tuple[str, str]:
        finding = known.get(name)
        if finding is None:
            return "is the id of no finding", _nearest(name, claimable)
        if name in errors and not errors[name].open:
            return "is closed, since it has been credited", drop
        if finding.month not in covered:
            return "lies outside the months chosen", f"Add --month {finding.month}."
        if is_priced(finding):
            return "favours the other side, so it is always disclosed and netted", f"{drop} Or change --claimant."
        return "has no proven amount, so it cannot be claimed", drop

    faults = [(flag, name, *why_not(name)) for flag, names in flags.items() for name in names if name not in claimable]
    if faults:
        raise InputError(Problem("", flag, f"'{name}' {reason}", cure) for flag, name, reason, cure in faults)


def _nearest(name: str, ids: Collection[str]) -> str:
    near = get_close_matches(name, sorted(ids), n=1, cutoff=0.85)
    return f"Did you mean '{near[0]}'?" if near else "The ids are in audit.json and in the reports."


def _on_the_record(dispute: Dispute, ids: Collection[str]) -> Iterator[str]:
    for name in dispute.unknown_ids:
        yield f"{DISPUTES} tracks '{name}', which is the id of no finding. {_nearest(name, ids)}"
    for error in dispute.closed:
        if error.settled:
            rest = f"the last {dollars(error.settled.copy_abs())} of it" if error.credited else "it"
            yield (
                f"{DISPUTES} marks {error.finding.id} as credited, so it is left out, but no invoice line corrects"
                f" {rest}. If one does, enter that line under month {error.finding.month}."
            )
    for offset in dispute.offsets:
        if offset.tracked and not offset.tracked.pursue:
            yield f"{offset.finding.id} favours the other side, so it cannot be left aside. It is disclosed and netted."


def _likely_slips(dispute: Dispute) -> Iterator[str]:
    """What is allowed, and more likely mistyped."""
    as_of = dispute.as_of
    basis = dispute.basis
    if late := [claim for claim in dispute.claims if basis and claim.billing.paid and claim.billing.paid > as_of]:
        yield f"The letter is dated before {len(late)} of the claims were paid, so they bear no interest. Check it."
    if dispute.record.respond_by and dispute.record.respond_by < as_of:
        yield f"respond_by in {DISPUTES} is before the letter's date, so the letter sets no date for an answer."
    if as_of < dispute.months[-1].first_day:
        yield f"The letter is dated before the service of {dispute.months[-1]}, which it covers. Check the date."
    if isinstance(basis, Simple) and 0 < basis.percent < _LIKELY_A_FRACTION:
        meant = number(basis.percent * 100)
        yield f"The interest rate is taken as {number(basis.percent)}% a year. For {meant}%, write {meant}."
