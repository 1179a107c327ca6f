"""An audit's rows gathered across its months: billed against expected, ratchets, imbalance and losses."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TypeVar

from auditor.charges import charge_name, charge_order
from auditor.clock import Month
from auditor.exhibits import Balance, Deviations, InadvertentBalances, LossLedger, Ratchet
from auditor.money import unscaled
from auditor.reports.captions import known_sum, loss_shortfall
from auditor.reports.formats import month_runs
from auditor.result import Audit, ChargeResult, MonthResult, added

E = TypeVar("E")


@dataclass(frozen=True)
class Totals:
    """Several charges as one row. `unchecked` is what was billed for those whose expected amount is unknown."""

    label: str
    charges: Sequence[ChargeResult]

    @property
    def billed(self) -> Decimal:
        return added(charge.billed for charge in self.charges)

    @property
    def unchecked(self) -> Decimal | None:
        """None where every charge is known."""
        amounts = [charge.billed for charge in self.charges if charge.expected is None]
        return added(amounts) if amounts else None

    @property
    def checked(self) -> Decimal:
        return added(charge.billed for charge in self.charges if charge.expected is not None)

    @property
    def expected(self) -> Decimal | None:
        """Of the charges that are known, or None if none is."""
        return _known_part([charge.expected for charge in self.charges])

    @property
    def difference(self) -> Decimal | None:
        return _known_part([charge.difference for charge in self.charges])


def _known_part(amounts: Sequence[Decimal | None]) -> Decimal | None:
    return None if amounts and all(amount is None for amount in amounts) else added(amounts)


def shown_charges(month: MonthResult) -> list[ChargeResult]:
    """Without those that were neither billed nor owed."""
    return [charge for charge in month.charges if charge.lines or charge.expected != 0]


def _gathered(audit: Audit, label: Callable[[Month, ChargeResult], str]) -> list[Totals]:
    rows: dict[str, list[ChargeResult]] = defaultdict(list)
    for month in audit.months:
        for charge in shown_charges(month):
            rows[label(month.month, charge)].append(charge)
    return [Totals(*row) for row in rows.items()]


def by_charge(audit: Audit) -> list[Totals]:
    rows = _gathered(audit, lambda _, charge: charge_name(charge.charge))
    return sorted(rows, key=lambda row: charge_order(row.charges[0].charge))


def by_period(audit: Audit, most_months: int) -> list[Totals]:
    """By month, or by year where there are more months than that."""
    yearly = len(audit.months) > most_months
    return _gathered(audit, lambda month, _: str(month.year if yearly else month))


def grand_total(audit: Audit) -> Totals:
    return Totals("Total", [charge for month in audit.months for charge in shown_charges(month)])


def of_type(audit: Audit, kind: type[E]) -> Iterator[tuple[Month, E]]:
    return ((month.month, each) for month in audit.months for each in month.exhibits if isinstance(each, kind))


class RatchetRun(NamedTuple):
    """The months in which one peak set a charge's billing demand at a point."""

    charge: str
    months: list[Month]
    ratchet: Ratchet


def ratchet_runs(audit: Audit) -> list[RatchetRun]:
    """Oldest first. `ratchet` is that of the run's last month."""
    runs: dict[tuple[object, ...], RatchetRun] = {}
    for month in audit.months:
        # Ancillary charges rest on the same ratchet as the service, which comes before them.
        first = {id(e): (c.charge, e) for c in reversed(month.charges) for e in c.exhibits if isinstance(e, Ratchet)}
        for charge, ratchet in sorted(first.values(), key=lambda pair: (charge_order(pair[0]), pair[1].point)):
            key = (
                charge,
                ratchet.point,
                ratchet.set_by and ratchet.set_by.month,
                ratchet.demand.low,
                ratchet.demand.high,
            )
            runs[key] = RatchetRun(charge, [*(runs[key].months if key in runs else ()), month.month], ratchet)
    return list(runs.values())


class Line(NamedTuple):
    """A row of kWh. None is unknown."""

    months: str
    about: str
    figures: Sequence[Decimal | None]


def imbalance_lines(audit: Audit, most: int) -> list[Line]:
    """By month and point: shortfall and surplus beyond the band, then balances penalised, forfeited and carried."""
    accounts = {(month, each.point): each.balances for month, each in of_type(audit, InadvertentBalances)}
    rows: list[tuple[Month, str, list[Decimal | None]]] = []
    for month, table in of_type(audit, Deviations):
        beyond = [
            None if None in table.beyond else unscaled(sum(max(kw * sign, 0) for kw in table.beyond if kw))
            for sign in (1, -1)
        ]
        balances = accounts.get((month, table.point), ())
        settled = (known_sum(getattr(b, name) for b in balances) for name in ("penalised", "forfeited", "closing"))
        rows.append((month, table.point, [*beyond, *settled]))
    return _latest(rows, most, summed=4)


def loss_lines(audit: Audit, most: int) -> list[Line]:
    """By month: transmitted earlier, due, returned, shortfall, transmitted now and due later."""
    rows = [
        (
            month,
            str(e.incurred),
            [e.transmitted_then, e.due, e.returned, loss_shortfall(e), e.transmitted_now, e.owed_later],
        )
        for month, e in of_type(audit, LossLedger)
    ]
    return _latest(rows, most, summed=6)


def _latest(rows: Sequence[tuple[Month, str, list[Decimal | None]]], most: int, summed: int) -> list[Line]:
    """The last `most` rows, after one that adds up the first `summed` figures of all before them."""
    earlier = rows[:-most] if len(rows) > most + 1 else []
    lines = [Line(str(month), about, figures) for month, about, figures in rows[len(earlier) :]]
    if not earlier:
        return lines
    sums = [known_sum(figures[index] for _, _, figures in earlier) for index in range(summed)]
    return [Line(month_runs((month for month, _, _ in earlier), most=2), "together", sums), *lines]


def side_by_side(balances: Iterable[Balance]) -> tuple[list[str], list[list[Balance | None]]]:
    """The kinds of day, and for each hour of the day its account under each."""
    table = {(each.days, each.hour_of_day): each for each in balances}
    kinds = list(dict.fromkeys(days for days, _ in table))
    return list(kinds), [[table.get((days, hour)) for days in kinds] for hour in sorted({hour for _, hour in table})]
