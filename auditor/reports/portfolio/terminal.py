"""The summary that `portfolio` prints."""

from collections.abc import Sequence
from pathlib import Path

from rich.table import Table

from auditor.core.text import counted, listed
from auditor.portfolio.summary import MISBILLED, Portfolio, Repeat
from auditor.reports.portfolio.words import TONES, case_aside, other_findings, portfolio_verdict, repeat_heading, worth
from auditor.reports.shared.console import STYLES, PlainConsole, styled, table

_MOST_CASES = 15
_MOST_REPEATS = 6
_MOST_FINDINGS = 6
_DOLLARS = ("Overcharged", "Undercharged")


def print_portfolio(portfolio: Portfolio, written: Sequence[Path]) -> None:
    console = PlainConsole()
    if portfolio.ranking:
        console.print(_ranking(portfolio))
        console.print()
    if errors := [repeat for repeat in portfolio.repeats if repeat.nature != "undetermined"]:
        console.print(_repeats(errors))
        console.print()
    if shared := [*portfolio.shared_findings("violation"), *portfolio.shared_findings("undetermined")]:
        console.print(styled("Regulation adder", "bold"))
        for finding in shared[:_MOST_FINDINGS]:
            console.print(styled(finding.message, STYLES[finding.kind]))
        if shared[_MOST_FINDINGS:]:
            console.print(f"{counted(len(shared) - _MOST_FINDINGS, 'more finding')}: see portfolio.json")
        console.print()
    verdict = portfolio_verdict(portfolio)
    console.print(styled(verdict.headline, f"bold {STYLES[verdict.tone]}"))
    console.print(verdict.detail)
    console.print(f"Wrote {listed(written)}, and a folder for each case audited", soft_wrap=True)


def _ranking(portfolio: Portfolio) -> Table:
    made = table(("No.", "Customer", *_DOLLARS, "Result"), (), figures=("No.", *_DOLLARS))
    for entry in portfolio.ranking[:_MOST_CASES]:
        result = other_findings(entry) if entry.standing != "misbilled" else ""
        amounts = (worth(entry.brief.tally(kind)) for kind in MISBILLED)
        standing = styled(result or entry.standing, STYLES[TONES[entry.standing]])
        made.add_row(str(entry.rank), f"{entry.brief.customer} {case_aside(entry)}".strip(), *amounts, standing)
    if rest := portfolio.ranking[_MOST_CASES:]:
        made.add_row("", f"{len(rest):,} more: see portfolio.json")
    made.add_row("", "Total", *(worth(portfolio.tally(kind)) for kind in MISBILLED), style="bold")
    return made


def _repeats(repeats: Sequence[Repeat]) -> Table:
    figures = ("Customers", *_DOLLARS)
    made = table(("Error that repeats", *figures), (), figures=figures)
    for repeat in repeats[:_MOST_REPEATS]:
        amounts = (worth(repeat.tally(kind)) for kind in MISBILLED)
        made.add_row(repeat_heading(repeat), f"{len(repeat.customers):,}", *amounts)
    if rest := repeats[_MOST_REPEATS:]:
        made.add_row(f"{len(rest):,} more: see portfolio.json")
    return made
