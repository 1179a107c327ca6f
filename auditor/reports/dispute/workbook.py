"""dispute.xlsx: the audit's workbook, with the claims, their interest and the other readings."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

from auditor.dispute.interest import DAYS_A_YEAR
from auditor.dispute.model import Claim, Dispute, amount_of
from auditor.reports.dispute import words as say
from auditor.reports.workbook.audit import audit_workbook
from auditor.reports.workbook.spreadsheet import Book, Cell, Column, Formula, Sheet


def dispute_workbook(dispute: Dispute) -> bytes:
    return audit_workbook(replace(dispute.audit, inputs=dispute.inputs), partial(_add_sheets, dispute), advice=False)


def _add_sheets(dispute: Dispute, book: Book) -> None:
    claims = book.sheet(
        "Claims",
        "The claims, then the offsets. The Workings sheet shows how each right amount comes about.",
        [
            *(Column("Number", width=10), Column("Side", width=8), Column("Id", width=16), Column("Invoice", width=18)),
            Column("Charge", width=32),
            *(Column(heading, "money") for heading in ("Billed", "Right", "Other causes", "Amount")),
            *(Column("Paid", "date", 12), Column("Interest", "money"), Column("Status", width=10)),
            *(Column(heading, "prose", 50) for heading in ("Finding", "Other readings", "Response")),
        ],
    )
    interest = None
    if any(claim.periods for claim in dispute.claims):
        interest = book.sheet(
            "Interest",
            say.interest_basis(dispute),
            [
                *(Column("Number", width=10), Column("From", "date"), Column("To", "date")),
                *(Column(heading, "number", 18) for heading in ("Days", "Percent a year", "Opening", "Closing")),
            ],
        )
    for claim in (*dispute.claims, *dispute.offsets):
        _add_claim(claims, interest, claim)
    _add_readings(dispute, book)
    _add_balance(dispute, book.sheets["Summary"], claims)


def _add_claim(claims: Sheet, interest: Sheet | None, claim: Claim) -> None:
    finding, billing = claim.finding, claim.billing
    assert finding.amount is not None
    rest = billing.billed - billing.right - finding.amount
    amount = Formula(f"{'-' * (finding.amount < 0)}ROUND([Billed]-[Right]-[Other causes],2)", claim.amount)
    accrued: Cell = "" if claim.interest is None else claim.interest
    if interest and claim.periods and claim.interest is not None:
        closing = _add_periods(interest, claim, claims.cell("Amount", claims.next_row))
        # The inner rounding removes a spreadsheet's binary error, which could tip an exact half cent.
        accrued = Formula(f"ROUND(ROUND({closing}-[Amount],7),2)", claim.interest)
    claims.add(
        *(claim.label, "offset" if claim.offset else "claim", finding.id, "; ".join(billing.invoices)),
        *(say.subject(finding), billing.billed, billing.right, rest, amount, billing.paid or "", accrued, claim.status),
        *(f"{finding.message} {finding.effect}", f"{say.mark([claim])}. {say.under_other_readings(claim)}"),
        claim.tracked.response if claim.tracked else "",
    )


def _add_periods(sheet: Sheet, claim: Claim, opening: str) -> str:
    """A row for each period. Gives the cell that holds the last closing balance."""
    balance = Fraction(claim.amount)
    for period in claim.periods:
        before, balance = balance, balance * period.growth
        row = sheet.add(
            *(claim.label, period.start, period.end, Formula("[To]-[From]", period.days), period.percent),
            Formula(opening, _decimal(before)),
            Formula(f"[Opening]*(1+[Percent a year]/100*[Days]/{DAYS_A_YEAR})", _decimal(balance)),
        )
        opening = sheet.cell("Closing", row)
    return opening


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _add_readings(dispute: Dispute, book: Book) -> None:
    sheet = book.sheet(
        "Readings",
        "The dispute under each other reading of the schedules, before interest. Each row is a run of the audit.",
        [
            *(Column("Reading", "prose", 40), Column("Meaning", "prose", 60)),
            *(Column(heading, "money") for heading in ("Overcharges", "Undercharges", "Net", "Change")),
            Column("What would change", "prose", 60),
        ],
    )
    net = "ROUND([Overcharges]-[Undercharges],2)"
    used = sheet.cell(
        "Net", sheet.add("As used", "", dispute.overcharges, dispute.undercharges, Formula(net, dispute.net))
    )
    for each in sorted(dispute.alternatives, key=lambda each: abs(each.change), reverse=True):
        sheet.add(
            *(str(each), f"{each.reading.question} {each.reading.options[each.option]}"),
            *(each.outcome.overcharges, each.outcome.undercharges, Formula(net, each.outcome.net)),
            *(Formula(f"ROUND([Net]-{used},2)", each.change), say.consequences(dispute, each)),
        )


def _add_balance(dispute: Dispute, summary: Sheet, claims: Sheet) -> None:
    def side(label: str, name: str, each: Sequence[Claim], remark: str) -> str:
        total = Formula(f'SUMIF({claims.span("Side")},"{name}",{claims.span("Amount")})', amount_of(each))
        return summary.cell("Dollars", summary.add(label, total, remark))

    (own, other), (claimant, respondent) = say.kinds(dispute), dispute.parties
    summary.add("Dispute", "", f"{claimant.name} to {respondent.name}, as of {dispute.as_of}")
    claimed = side("Claims", "claim", dispute.claims, f"The {own}s that are open and pursued.")
    offset = side("Offsets", "offset", dispute.offsets, f"The {other}s that are disclosed and netted.")
    accrued = Formula(f"SUM({claims.span('Interest')})", dispute.interest)
    interest = summary.cell("Dollars", summary.add("Interest", accrued, say.interest_basis(dispute)))
    due = Formula(f"ROUND({claimed}-{offset}+{interest},2)", dispute.due)
    summary.add("Due to the claimant", due, "Negative if the balance favours the respondent.")
    summary.add()
    summary.add("The audit behind it", "", "Its totals also count what is settled outside the invoices, or left aside.")
