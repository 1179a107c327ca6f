"""portfolio.pdf. Whatever is cut short on paper is whole in the attached portfolio.json."""

from collections import Counter

from markupsafe import Markup

from auditor.core.text import counted
from auditor.portfolio.brief import Tally
from auditor.portfolio.summary import MISBILLED, Portfolio
from auditor.reports.portfolio import words
from auditor.reports.shared.charts import Pair, paired_bars
from auditor.reports.shared.formats import dollars
from auditor.reports.shared.pdf import printed_report

MOST = {"charted": 8, "first_page": 5, "ranked": 200, "in_full": 8, "repeats": 30, "failed": 30, "notes": 2}


def printed_portfolio(portfolio: Portfolio, json_bytes: bytes) -> dict[str, bytes]:
    rest = portfolio.ranking[MOST["ranked"] :]
    names = Counter(entry.brief.customer for entry in portfolio.ranking)
    context = {
        "portfolio": portfolio,
        "words": words,
        "most": MOST,
        "verdict": words.portfolio_verdict(portfolio),
        "figures": _figures(portfolio),
        "chart": _chart(portfolio),
        "customers": len(names),
        "errors": [repeat for repeat in portfolio.repeats if repeat.nature != "undetermined"],
        "open_ones": [repeat for repeat in portfolio.repeats if repeat.nature == "undetermined"],
        "rest": [Tally.total(entry.brief.tally(kind) for entry in rest) for kind in MISBILLED],
        "notes": Counter(entry.brief.note for entry in portfolio.ranking if entry.brief.note).most_common(),
        "own_schedules": sorted({name for entry in portfolio.ranking for name in entry.brief.own_schedules}),
    }
    return printed_report("portfolio", "portfolio/pdf.html.j2", context, {"portfolio.json": json_bytes})


def _figures(portfolio: Portfolio) -> list[tuple[str, str, str]]:
    over, under = (words.worth(portfolio.tally(kind)) for kind in MISBILLED)
    open_ones = portfolio.tally("undetermined").count + len(portfolio.shared_findings("undetermined"))
    unchecked = portfolio.billed_undetermined
    nothing = "none found" if open_ones or portfolio.failed else "none"
    matters = counted(open_ones, "matter") if open_ones else "none"
    return [
        ("Billed", dollars(portfolio.billed), ""),
        ("Overcharged", over or nothing, "overcharge" if over else ""),
        ("Undercharged", under or nothing, "undercharge" if under else ""),
        ("Billed, undetermined", dollars(unchecked), "undetermined")
        if unchecked
        else ("Undetermined", matters, "undetermined" if open_ones else ""),
    ]


def _chart(portfolio: Portfolio) -> Markup | None:
    rows = []
    for entry in portfolio.standing("misbilled")[: MOST["charted"]]:
        over, under = tallies = [entry.brief.tally(kind) for kind in MISBILLED]
        bars = (None if tally.unknown and not tally.at_least else tally.at_least for tally in tallies)
        remark = "at least" if over.unknown or under.unknown else ""
        rows.append(Pair(f"{entry.rank}. {entry.brief.customer}", next(bars), next(bars), remark))
    return paired_bars("Dollars in error, by customer", rows, ("Overcharged", "Undercharged")) if rows else None
