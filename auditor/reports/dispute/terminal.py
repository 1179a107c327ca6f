"""The summary that `dispute` prints."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.console import Group as Lines
from rich.table import Table

from auditor.core.clock import month_runs
from auditor.core.text import counted, listed
from auditor.dispute.model import Claim, Dispute, amount_of
from auditor.reports.dispute import words as say
from auditor.reports.shared.console import PlainConsole, styled, table
from auditor.reports.shared.formats import dollars, signed
from auditor.reports.shared.wording import worth

_MOST_CAUSES, _MOST_READINGS = 15, 5


def print_dispute(dispute: Dispute, written: Sequence[Path]) -> None:
    console, (claimant, respondent) = PlainConsole(), dispute.parties
    console.print(styled(f"{claimant.name} to {respondent.name}", "bold"))
    console.print(f"{month_runs(month.month for month in dispute.audit.months)}, as of {dispute.as_of}")
    if dispute.audit.note:
        console.print(styled(dispute.audit.note, "italic"))
    if dispute.claims or dispute.offsets:
        console.print()
        console.print(_causes(dispute))
    if others := [each for _, _, group in say.readings_that_matter(dispute) for each in group]:
        rows = [(str(each), signed(dispute.for_claimant(each.change))) for each in others[:_MOST_READINGS]]
        rows += [(f"and {len(others) - len(rows)} more", "")] * (len(others) > len(rows))
        console.print()
        console.print(table(("Under another reading", "Net moves by"), rows, figures=("Net moves by",)))
    console.print()
    for remark in _remarks(dispute):
        console.print(remark)
    account, lines = Table.grid("", "", padding=(0, 2)), say.account(dispute)
    account.columns[0].overflow, account.columns[1].justify, account.columns[1].no_wrap = "fold", "right", True
    for line in lines:
        account.add_row(*line, style="bold" if line is lines[-1] else "")
    console.print()
    console.print(account)
    # Not wrapped, so that a path can be copied.
    console.print(f"Wrote {listed(written)}", soft_wrap=True)


def _causes(dispute: Dispute) -> Table:
    made = table(("No.", "Cause", "Amount"), (), figures=("Amount",))
    made.columns[0].no_wrap = True

    def add(title: str, claims: Sequence[Claim]) -> None:
        months = month_runs((claim.finding.month for claim in claims), most=3)
        statuses = sorted({claim.status for claim in claims})
        about = [claims[0].finding.id if len(claims) == 1 else months, say.mark(claims).lower()]
        about += [" and ".join(statuses)] * (statuses != ["open"])
        lines = Lines(styled(title, "bold"), styled("; ".join(about), "dim"))
        made.add_row(say.numbers(claims), lines, dollars(amount_of(claims)))

    for claims in filter(None, (dispute.claims, dispute.offsets)):
        causes = [cause for cause in dispute.causes if cause.claims[0].offset == claims[0].offset]
        for cause in causes[:_MOST_CAUSES]:
            add(cause.title, cause.claims)
        if rest := causes[_MOST_CAUSES:]:
            add(counted(len(rest), "further cause"), [claim for cause in rest for claim in cause.claims])
        if minor := [claim for claim in claims if claim.minor]:
            add(f"{counted(len(minor), 'difference')} below {dollars(dispute.materiality)}", minor)
    return made


def _remarks(dispute: Dispute) -> Iterator[str]:
    if dispute.claims:
        yield say.firmness(dispute)
        yield say.interest_basis(dispute)
    else:
        yield f"There is no {say.kinds(dispute)[0]} to claim."
    if dispute.closed:
        yield f"Closed, and not in the balance: {listed((each.finding.id for each in dispute.closed), 6)}."
    if left := dispute.not_pursued:
        yield f"Left aside at your choice: {counted(len(left), 'claim')} ({worth(left, sign=False)})."
    if dispute.unsized:
        yield f"Proven but of unknown size, so not in the balance: {listed((f.id for f in dispute.unsized), 6)}."
    if dispute.requests:
        yield f"{counted(len(dispute.requests), 'record')} requested for what is undetermined, which is not claimed."
        yield "'swpa-audit check' says where each goes in the case."
