"""The check that needs every customer: each year's shares of the regulation adder add up to the whole."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from math import prod

from auditor.audit.result import added
from auditor.core.money import EXACT, ZERO, cents, dollars, number, price
from auditor.core.text import counted, listed
from auditor.engine.outcomes import Kind
from auditor.portfolio.brief import AdderShare, Brief
from auditor.rulebook.book import Citation

# A customer's records for one year, by case. There are several where its years are kept as separate cases.
Records = Mapping[str, AdderShare]


@dataclass(frozen=True)
class SharedFinding:
    """`amount` is what the shares recover beyond the year's cost; negative where they fall short of it."""

    rule: str
    kind: Kind
    message: str
    action: str
    amount: Decimal | None = None


@dataclass(frozen=True)
class AdderYear:
    """`percent` is the sum of the shares on file. A figure on which the cases disagree is None."""

    year: int
    cases: tuple[str, ...]
    customers: int
    percent: Decimal
    total_mw: Decimal | None
    total_cost: Decimal | None
    billed: Decimal
    findings: tuple[SharedFinding, ...]
    citations: tuple[Citation, ...]


def adder_years(briefs: Mapping[str, Brief], *, complete: bool, missing: Sequence[str]) -> list[AdderYear]:
    """The years in which some audited month owed the adder.

    With `complete`, every customer is here, or among the `missing` cases that could not be audited.
    """
    years: dict[int, dict[str, dict[str, AdderShare]]] = defaultdict(lambda: defaultdict(dict))
    for case, brief in sorted(briefs.items()):
        for share in brief.shares:
            years[share.year][" ".join(brief.customer.casefold().split())][case] = share
    with localcontext(EXACT):
        checked = [_year(year, list(years[year].values()), complete, missing) for year in sorted(years)]
    return [year for year in checked if year.citations and year.cases]


def _year(year: int, customers: Sequence[Records], complete: bool, missing: Sequence[str]) -> AdderYear:
    everyone = {case: share for records in customers for case, share in records.items()}
    stated = {case: share for case, share in sorted(everyone.items()) if share.ratios}
    # A customer counts once, and by its least share, so that a doubt never makes the sum too large.
    held = [[share for share in records.values() if share.ratios] for records in customers]
    shares = [min(own, key=_fraction) for own in held if own]
    totals = _figures(stated, lambda share: share.ratios[-1][1])
    costs = _figures(stated, lambda s: s.total_cost)
    doubts = [
        *_disagreement(year, "total MW", totals, number),
        *_disagreement(year, "total cost", costs, dollars),
        *_disagreement(year, "MWh used for regulation", _figures(stated, lambda share: share.mwh), number),
        *_disagreement(year, "price of that energy", _figures(stated, lambda share: share.price), price),
    ]
    for records in customers:
        doubts += _disagreement(year, "MW of one customer", _figures(records, _own_mw), number)
    total_mw, cost = (next(iter(figures)) if len(figures) == 1 else None for figures in (totals, costs))
    unstated = [next(iter(records)) for records, own in zip(customers, held, strict=True) if not own]
    whole = sum(map(_fraction, shares), Decimal(0))
    found = _sum_finding(year, shares, whole, cost, [*unstated, *missing], complete=complete, doubted=bool(doubts))
    return AdderYear(
        year=year,
        cases=tuple(stated),
        customers=len(shares),
        percent=_percent(whole),
        total_mw=total_mw,
        total_cost=cost,
        billed=added(share.billed for share in everyone.values()),
        findings=(*filter(None, [found]), *doubts),
        citations=tuple(dict.fromkeys(cited for share in everyone.values() for cited in share.citations)),
    )


def _sum_finding(
    year: int,
    shares: Sequence[AdderShare],
    whole: Decimal,
    cost: Decimal | None,
    unstated: Sequence[str],
    *,
    complete: bool,
    doubted: bool,
) -> SharedFinding | None:
    least, most = (sum(_fraction(share, way) for share in shares) for way in (-1, 1))
    if least <= 1 <= most:
        return None
    told = f"The {year} shares of {counted(len(shares), 'customer')} add up to {number(_percent(whole))}% of the whole"
    amount = None if cost is None else cents((whole - 1) * cost)
    action = f"Check the figures in each events.toml, then ask Southwestern for every customer's MW for {year}."
    if least > 1 and len({share.ratios[-1][1] for share in shares}) > 1:
        return SharedFinding("adder-shares-unknown", "undetermined", f"{told}, but of totals that differ.", action)
    if least > 1:
        effect = f", so a year's payments recover {dollars(amount)} more than the cost" if amount else ""
        return SharedFinding("adder-shares-exceed-whole", "violation", f"{told}{effect}.", action, amount)
    if not complete:
        rest = "The rest would be borne by customers whose shares are not in this portfolio."
        action = "If every customer is here, pass --complete to have the shortfall reported."
        return SharedFinding("adder-shares-partial", "note", f"{told}. {rest}", action)
    if unstated or doubted:
        reason = f"No share is known for {listed(unstated, 6)}." if unstated else "The cases disagree on its figures."
        return SharedFinding("adder-shares-unknown", "undetermined", f"{told}. {reason}", action)
    effect = f", so {dollars(-amount)} of the cost falls on no one" if amount else ""
    return SharedFinding("adder-shares-fall-short", "violation", f"{told}{effect}.", action, amount)


def _fraction(share: AdderShare, way: int = 0) -> Decimal:
    """With `way`, the least or the most that it can be, since each MW figure may have been rounded for printing."""
    parts = (
        max(top + way * _half_unit(top), ZERO) / (bottom - way * _half_unit(bottom)) for top, bottom in share.ratios
    )
    return prod(parts, start=Decimal(1))


def _half_unit(figure: Decimal) -> Decimal:
    return Decimal(5).scaleb(min(int(figure.as_tuple().exponent), 0) - 1)


def _percent(fraction: Decimal) -> Decimal:
    return round(fraction * 100, 3)


def _own_mw(share: AdderShare) -> Decimal | None:
    return share.ratios[0][0] if share.ratios else None


def _figures(records: Records, figure: Callable[[AdderShare], Decimal | None]) -> dict[Decimal, list[str]]:
    """Each value of a figure, with the cases that state it."""
    found: dict[Decimal, list[str]] = defaultdict(list)
    for case, share in records.items():
        if (value := figure(share)) is not None:
            found[value].append(case)
    return found


def _disagreement(
    year: int, name: str, figures: Mapping[Decimal, Iterable[str]], in_words: Callable[[Decimal], str]
) -> Iterator[SharedFinding]:
    if len(figures) > 1:
        each = [f"{in_words(value)} in {listed(cases, 3)}" for value, cases in sorted(figures.items())]
        rest = f"; and {counted(len(each) - 5, 'other figure')}" if len(each) > 5 else ""
        message = f"The cases disagree on the {name} for {year}, which is one figure: {'; '.join(each[:5])}{rest}."
        action = f"Obtain Southwestern's figures for {year}. A bill that rests on another figure is wrong."
        yield SharedFinding("adder-inputs-disagree", "undetermined", message, action)
