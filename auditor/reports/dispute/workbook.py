"""dispute.xlsx, which goes to the other party: the claims and offsets, their interest, and the workings behind them."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction

from auditor.core.clock import month_runs
from auditor.core.money import EXACT
from auditor.core.text import listed
from auditor.dispute.interest import DAYS_A_YEAR
from auditor.dispute.model import Claim, Dispute, amount_of
from auditor.reports.dispute import cover, words
from auditor.reports.dispute.letter import CLAIM_TEXTS, claim_texts
from auditor.reports.shared.formats import sentence
from auditor.reports.workbook.layouts import money, sheet_of
from auditor.reports.workbook.spreadsheet import Book, Cell, Column, Formula, Sheet
from auditor.reports.workbook.workings import WorkingsSheet

_ELSEWHERE = "Counted elsewhere"
_CLAIMS = (
    f"The claims, then the offsets. “{_ELSEWHERE}” is the part of a difference that has been put right, or has another"
    " cause.",
    [
        *(Column("Number", width=10), Column("Side", width=8), Column("Our reference", width=16)),
        *(Column("Invoice", width=18), Column("Charge", "prose", 32), *money("Billed", "Right", _ELSEWHERE, "Amount")),
        *(Column("Paid", "date", 12), *money("Interest"), *(Column(heading, "prose", 50) for heading in CLAIM_TEXTS)),
    ],
)
_PERIODS = [
    *(Column("Number", width=10), Column("From", "date"), Column("To", "date")),
    *(Column("Days", "number"), Column("Percent a year", "number"), *money("Opening", "Closing")),
    Column("Source of the rate", width=20),
]


def dispute_workbook(dispute: Dispute) -> bytes:
    with localcontext(EXACT):
        book = Book(f"{cover.title(dispute)}: {dispute.audit.customer}")
        summary = sheet_of(book, "Summary")
        claimant, respondent = dispute.parties
        if dispute.record.legend:
            summary.add(dispute.record.legend)
        summary.add(
            cover.title(dispute), "", f"From {claimant.name} to {respondent.name}, {words.long_date(dispute.as_of)}"
        )
        summary.add(cover.heading(dispute), "", f"{cover.scope(dispute)} {cover.conclusion(dispute)}")
        if dispute.claims or dispute.offsets:
            _add_balance(dispute, summary, _add_claims(dispute, book, summary))
        summary.add("Outside the balance", "", cover.reservations(dispute))
        _add_basis(dispute, summary)
        return book.close()


def _add_claims(dispute: Dispute, book: Book, summary: Sheet) -> Sheet:
    claims = book.sheet("Claims", *_CLAIMS)
    periods = None
    if any(claim.periods for claim in dispute.claims):
        periods = book.sheet("Interest", "Each period in which a claim bore interest at one rate.", _PERIODS)
    workings = WorkingsSheet(book, dispute.audit, lambda source: sentence(listed(dispute.evidence.behind([source]))))
    for claim in (*dispute.claims, *dispute.offsets):
        finding = claim.finding
        billing = claim.billing
        right = None if billing.right is None else workings.total(finding.month, finding.items)
        claims.add(
            *(claim.label, "offset" if claim.offset else "claim", finding.id, "; ".join(billing.invoices)),
            *(
                words.subject(finding),
                billing.billed,
                right if right and right.value == billing.right else billing.right,
            ),
            *_amount(claim),
            billing.paid or "",
            _interest(claim, periods, claims.cell("Amount", claims.next_row)),
            *claim_texts(dispute, claim),
        )
    if months := workings.exhibits.left_out:
        summary.add("Left out for size", "", f"The hourly deviations of {month_runs(months)}.")
    return claims


def _amount(claim: Claim) -> tuple[Cell, Cell]:
    """What is counted elsewhere, and the amount."""
    billing = claim.billing
    if billing.right is None:
        return "", claim.amount
    sign = "-" if claim.standing.open < 0 else ""
    elsewhere = billing.billed - billing.right - claim.standing.open
    return elsewhere, Formula(f"{sign}ROUND([Billed]-[Right]-[{_ELSEWHERE}],2)", claim.amount)


def _interest(claim: Claim, sheet: Sheet | None, amount_cell: str) -> Cell:
    """Adds a row for each of the claim's periods."""
    if claim.interest is None or not sheet or not claim.periods:
        return "" if claim.interest is None else claim.interest
    opening = amount_cell
    balance = Fraction(claim.amount)
    for period in claim.periods:
        row = sheet.add(
            *(claim.label, period.start, period.end, Formula("[To]-[From]", period.days), period.percent),
            Formula(opening, _decimal(balance)),
            Formula(f"[Opening]*(1+[Percent a year]/100*[Days]/{DAYS_A_YEAR})", _decimal(balance * period.growth)),
            words.RATE_ORIGINS[period.origin],
        )
        balance *= period.growth
        opening = sheet.cell("Closing", row)
    # The inner rounding removes a spreadsheet's binary error, which could tip an exact half cent.
    return Formula(f"ROUND(ROUND({opening}-[Amount],7),2)", claim.interest)


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _add_balance(dispute: Dispute, summary: Sheet, claims: Sheet) -> None:
    def side(label: str, name: str, each: Sequence[Claim], remark: str) -> str:
        total = Formula(f'SUMIF({claims.span("Side")},"{name}",{claims.span("Amount")})', amount_of(each))
        return summary.cell("Dollars", summary.add(label, total, remark))

    own, other = words.kinds(dispute)
    claimed = side("Claims", "claim", dispute.claims, f"The {own}s that we claim.")
    offset = side("Offsets", "offset", dispute.offsets, f"The {other}s that we disclose.")
    balance = f"{claimed}-{offset}"
    if any(claim.periods for claim in dispute.claims):
        accrued = Formula(f"SUM({claims.span('Interest')})", dispute.interest)
        basis = f"{words.interest_basis(dispute)} {words.interest_method(dispute)}"
        balance += "+" + summary.cell("Dollars", summary.add("Interest", accrued, basis))
    elif dispute.claims:
        summary.add("Interest", "", words.interest_basis(dispute))
    summary.add("Balance due to us", Formula(f"ROUND({balance},2)", dispute.due), "A negative balance is due to you.")


def _add_basis(dispute: Dispute, summary: Sheet) -> None:
    summary.add()
    for place, request in enumerate(dispute.requests, 1):
        summary.add(f"Record requested, no. {place}", "", request.need.record)
    for chosen in dispute.relied_on:
        asked = chosen.interpretation
        summary.add("Interpretation relied on", "", f"{asked.question} {asked.options[chosen.option]}")
    for schedule in dispute.audit.schedules:
        summary.add(f"Rate schedule {schedule.id}", "", f"{schedule.title}. {words.where_to_find(schedule)}")
