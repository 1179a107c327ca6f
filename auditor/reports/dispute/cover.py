"""What the letter's first page says. Each sentence follows from what the audit did and found."""

from collections.abc import Iterator

from auditor.core.text import counted, listed
from auditor.dispute.evidence import in_words
from auditor.dispute.model import Dispute, amount_of
from auditor.reports.dispute.words import kinds, long_date, long_months
from auditor.reports.shared.formats import dollars


def is_worth_sending(dispute: Dispute) -> bool:
    return bool(dispute.claims or dispute.offsets or dispute.unsized or dispute.requests)


def title(dispute: Dispute) -> str:
    if dispute.by_customer and (dispute.claims or any(f.kind == "overcharge" for f in dispute.unsized)):
        return "Notice of billing dispute"
    if dispute.claims or dispute.offsets or dispute.unsized:
        return "Notice of billing corrections"
    return "Request for billing records" if dispute.requests else "Review of invoices"


def schedules_applied(dispute: Dispute) -> list[str]:
    return list(dict.fromkeys(name for month in dispute.audit.months for name in month.schedules))


def heading(dispute: Dispute) -> str:
    return f"{_invoices(dispute).capitalize()} for service in {long_months(dispute.months)}"


def _invoices(dispute: Dispute) -> str:
    lines = (line for month in dispute.audit.months for row in month.charges for line in row.lines)
    return "invoices" if len(dispute.months) > 1 or len({line.invoice for line in lines}) > 1 else "invoice"


def scope(dispute: Dispute) -> str:
    invoices = f"the {_invoices(dispute)}"
    schedules = schedules_applied(dispute)
    if not schedules:
        return f"We have reviewed {invoices}, but have not checked the rates against a rate schedule."
    against = f"We have checked {invoices} against rate schedule{'s' * (len(schedules) > 1)} {listed(schedules)}"
    if records := in_words(dispute.scope.used):
        return f"{against}, using {listed(records)}."
    return f"{against}, using only the figures printed on {'them' if invoices.endswith('s') else 'it'}."


def conclusion(dispute: Dispute) -> str:
    own, _ = kinds(dispute)
    if dispute.claims:
        return f"We claim {counted(len(dispute.claims), own)}, {dollars(amount_of(dispute.claims))} in all."
    if dispute.unsized:
        errors = counted(len(dispute.unsized), "error")
        return f"We found {errors} whose size we cannot yet give, and claim no amount for now."
    if dispute.offsets or dispute.left_aside:
        return f"We claim no {own} in this letter."
    error = "error that has not been put right" if dispute.closed else "error in the amounts billed"
    return f"We found no {error}{'' if dispute.checked_in_full else ', as far as we could check'}."


def disclosure(dispute: Dispute) -> str:
    if not dispute.offsets:
        return ""
    offsets = counted(len(dispute.offsets), kinds(dispute)[1])
    return (
        f"We also disclose {offsets}, which we set against what we claim."
        if dispute.claims
        else f"We disclose {offsets}."
    )


def relief(dispute: Dispute) -> Iterator[str]:
    """What the letter asks for. Each follows 'We ask that you'."""
    due = dollars(dispute.due.copy_abs())
    respond_by = dispute.record.respond_by
    by = f" by {long_date(respond_by)}" if respond_by and respond_by >= dispute.as_of else ""
    if dispute.claims or dispute.offsets or dispute.unsized:
        act = f"correct the {_invoices(dispute)} as" if dispute.by_customer else "accept the corrections that"
        yield f"{act} this letter sets out"
    if dispute.due > 0:
        yield (
            f"refund or credit {due} to us" if dispute.by_customer else f"pay {due}, for which we will issue an invoice"
        )
    elif dispute.due < 0:
        yield f"confirm the balance, which on this letter is {due} due to you"
    if dispute.requests:
        yield f"send us{'' if dispute.claims else by} those of the records under “Records requested” that you hold"
    if dispute.claims:
        yield f"answer each claim in writing{by}, giving the provision and the records behind any that you reject"


def reservations(dispute: Dispute) -> str:
    """All that stands outside the balance."""
    parts = []
    if not dispute.checked_in_full:
        parts.append("Not every charge could be checked in full from the records that we hold.")
    if dispute.unsized and (dispute.claims or dispute.offsets):
        parts.append(f"The balance leaves out {counted(len(dispute.unsized), 'error')} whose size we cannot yet give.")
    if dispute.left_aside:
        parts.append(f"For now we leave aside {kinds(dispute)[0]}s of {dollars(dispute.left_aside_total)} in all.")
    if dispute.other_months:
        parts.append(f"Service in {long_months(dispute.other_months)} is not covered.")
    return " ".join([*parts, "We reserve our rights on all that is not settled here."])
