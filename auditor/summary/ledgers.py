"""An audit's exhibits gathered across its months: ratchets, imbalance and losses."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar

from auditor.audit.result import Audit, known_sum
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.exhibits import Balance, Deviations, InadvertentBalances, LossLedger, Ratchet
from auditor.core.money import EXACT, unscaled

E = TypeVar("E")


def loss_shortfall(ledger: LossLedger) -> Decimal | None:
    """In kWh; a surplus is negative."""
    return None if ledger.due is None or ledger.returned is None else EXACT.subtract(ledger.due, ledger.returned)


class Beyond(NamedTuple):
    """The known hours on one side of the imbalance band."""

    hours: int
    kwh: Decimal
    most_kw: Decimal


def beyond_band(table: Deviations, sign: int) -> Beyond:
    """`sign` is 1 for the shortfalls and -1 for the surpluses."""
    hours = [abs(kw) for kw in table.beyond if kw and kw * sign > 0]
    return Beyond(len(hours), unscaled(sum(hours)), unscaled(max(hours, default=0)))


def balances_total(exhibit: InadvertentBalances, column: str) -> Decimal | None:
    return known_sum(getattr(balance, column) for balance in exhibit.balances)


def of_type(audit: Audit, kind: type[E]) -> Iterator[tuple[Month, E]]:
    return ((month.month, each) for month in audit.months for each in month.exhibits if isinstance(each, kind))


def last_month_held(ratchet: Ratchet) -> Month | None:
    """The last month whose ratchet still looks back to the peak that set this one."""
    return ratchet.set_by.month.shift(len(ratchet.peaks) - 1) if ratchet.set_by else None


class RatchetRun(NamedTuple):
    """The months in which one peak set a charge's billing demand at a point. `ratchet` is that of the last of them."""

    charge: str
    months: list[Month]
    ratchet: Ratchet

    @property
    def until(self) -> Month | None:
        return last_month_held(self.ratchet)


def ratchet_runs(audit: Audit) -> list[RatchetRun]:
    """Oldest first. A ratchet of which no peak is known is left out."""
    runs: dict[tuple[object, ...], RatchetRun] = {}
    for month in audit.months:
        # Ancillary charges rest on the same ratchet as the service, which comes before them.
        first = {id(e): (c.charge, e) for c in reversed(month.charges) for e in c.exhibits if isinstance(e, Ratchet)}
        for charge, ratchet in sorted(first.values(), key=lambda pair: (charge_order(pair[0]), pair[1].point)):
            if ratchet.set_by:
                key = charge, ratchet.point, ratchet.set_by.month, ratchet.demand.low, ratchet.demand.high
                runs[key] = RatchetRun(charge, [*(runs[key].months if key in runs else ()), month.month], ratchet)
    return list(runs.values())


class Line(NamedTuple):
    """A row of kWh. None is unknown. `about` is a point or an earlier month, and None in a row that adds up others."""

    months: Sequence[Month]
    about: str | Month | None
    figures: Sequence[Decimal | None]


def imbalance_lines(audit: Audit, most: int) -> list[Line]:
    """By month and point: shortfall and surplus beyond the band, then any balances penalised, forfeited and carried."""
    accounts = {(month, each.point): each for month, each in of_type(audit, InadvertentBalances)}
    lines = []
    for month, table in of_type(audit, Deviations):
        figures = [None if None in table.beyond else beyond_band(table, sign).kwh for sign in (1, -1)]
        if account := accounts.get((month, table.point)):
            figures += [balances_total(account, column) for column in ("penalised", "forfeited", "closing")]
        lines.append(Line([month], table.point, figures))
    return _latest(lines, most, summed=4)


def loss_lines(audit: Audit, most: int) -> list[Line]:
    """By month: transmitted earlier, due, returned, shortfall, transmitted now and due later."""
    lines = []
    for month, e in of_type(audit, LossLedger):
        figures = [e.transmitted_then, e.due, e.returned, loss_shortfall(e), e.transmitted_now, e.owed_later]
        lines.append(Line([month], e.incurred, figures))
    return _latest(lines, most, summed=6)


def _latest(lines: list[Line], most: int, summed: int) -> list[Line]:
    """The last `most` rows, after one that adds up the first `summed` figures of all before them."""
    if all(figure is None for line in lines for figure in line.figures):
        return []
    if len(lines) <= most + 1:
        return lines
    earlier = lines[:-most]
    sums = [known_sum(line.figures[index] for line in earlier if line.figures[index:]) for index in range(summed)]
    return [Line([month for line in earlier for month in line.months], None, sums), *lines[-most:]]


def side_by_side(balances: Iterable[Balance]) -> tuple[list[str], list[list[Balance | None]]]:
    """The kinds of day, and for each hour of the day its account under each."""
    table = {(each.days, each.hour_of_day): each for each in balances}
    kinds = list(dict.fromkeys(days for days, _ in table))
    return list(kinds), [[table.get((days, hour)) for days in kinds] for hour in sorted({hour for _, hour in table})]


def past_the_limit(balance: Balance) -> Decimal | None:
    """Positive where it was penalised, and negative where it was forfeited."""
    if balance.penalised is None or balance.forfeited is None:
        return None
    return EXACT.subtract(balance.penalised, balance.forfeited)
