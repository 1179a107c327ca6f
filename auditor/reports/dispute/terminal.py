"""The summary that `dispute` prints. It is for the claimant."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.console import Group as Lines
from rich.table import Table

from auditor.core.clock import month_runs
from auditor.core.text import counted, listed
from auditor.dispute.model import Dispute
from auditor.reports.dispute import cover, strength, words
from auditor.reports.dispute.bundle import is_private
from auditor.reports.shared.console import PlainConsole, styled, table
from auditor.reports.shared.formats import dollars, signed

_MOST_CAUSES = 15
_MOST_ALTERNATIVES = 5


def print_dispute(dispute: Dispute, written: Sequence[Path]) -> None:
    console = PlainConsole()
    claimant, respondent = dispute.parties
    console.print(styled(f"{claimant.name} to {respondent.name}", "bold"))
    console.print(f"{month_runs(dispute.months)}, as of {dispute.as_of}")
    if dispute.audit.note:
        console.print(styled(dispute.audit.note, "italic"))
    for part in filter(None, (_causes(dispute), _alternatives(dispute))):
        console.print()
        console.print(part)
    console.print()
    for remark in filter(None, _remarks(dispute)):
        console.print(remark)
    if account := _account(dispute):
        console.print()
        console.print(account)
    console.print()
    for line in where_files_go(dispute, written):
        # Not wrapped, so that a path can be copied.
        console.print(line, soft_wrap=True)


def where_files_go(dispute: Dispute, written: Sequence[Path]) -> Iterator[str]:
    outward = [path for path in written if not is_private(path)]
    if not cover.is_worth_sending(dispute):
        yield f"There is nothing to send.{f' For your file: {listed(outward)}' if outward else ''}"
    elif outward:
        yield f"Send: {listed(outward)}"
    yield f"Private, do not send: {listed(path for path in written if is_private(path))}"


def _causes(dispute: Dispute) -> Table | None:
    made = table(("No.", "Cause", "Amount"), (), figures=("Amount",))
    made.columns[0].no_wrap = True
    for side in (dispute.claims, dispute.offsets):
        for cause in words.rows(dispute, side, _MOST_CAUSES):
            claims = cause.claims
            statuses = sorted({claim.status for claim in claims})
            about = [month_runs(cause.months, most=3) if claims[1:] else claims[0].finding.id]
            about.append(strength.verdict(claims).lower())
            if statuses != ["open"]:
                about.append(" and ".join(statuses))
            lines = Lines(styled(cause.title, "bold"), styled("; ".join(about), "dim"))
            made.add_row(words.numbers(claims), lines, dollars(cause.amount))
    return made if made.row_count else None


def _alternatives(dispute: Dispute) -> Table | None:
    others = [each for question in strength.questions_that_matter(dispute) for each in question.alternatives]
    others = sorted((each for each in others if each.change), key=lambda each: each.change.copy_abs(), reverse=True)
    rows = [(str(each), signed(dispute.for_claimant(each.change))) for each in others[:_MOST_ALTERNATIVES]]
    if rest := others[_MOST_ALTERNATIVES:]:
        rows.append((f"and {len(rest)} more", ""))
    return table(("Under another interpretation", "Net moves by"), rows, figures=("Net moves by",)) if rows else None


def _account(dispute: Dispute) -> Table | None:
    lines = words.account(dispute)
    account = Table.grid("", "", padding=(0, 2))
    account.columns[0].overflow = "fold"
    account.columns[1].justify = "right"
    account.columns[1].no_wrap = True
    for line in lines:
        account.add_row(*line, style="bold" if line is lines[-1] else "")
    return account if lines else None


def _remarks(dispute: Dispute) -> Iterator[str]:
    if dispute.claims:
        yield strength.firmness(dispute)
        yield words.interest_basis(dispute)
    else:
        yield f"The letter claims no {words.kinds(dispute)[0]}."
    if dispute.closed:
        yield f"Closed, and not in the balance: {listed((each.finding.id for each in dispute.closed), 6)}."
    if left := dispute.left_aside:
        yield f"Left aside at your choice: {counted(len(left), 'claim')} ({dollars(dispute.left_aside_total)})."
    if dispute.unsized:
        yield f"Proven but of unknown size, so not in the balance: {listed((f.id for f in dispute.unsized), 6)}."
    yield strength.open_charges(dispute)
    if dispute.requests:
        yield f"The letter asks for {counted(len(dispute.requests), 'record')}."
    if dispute.to_obtain:
        yield f"You can fetch {counted(len(dispute.to_obtain), 'record')} yourself; the brief says which."
