"""An audit's rows gathered across its months: billed against expected, ratchets, imbalance and losses."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, TypeVar

from auditor.audit.result import Audit, ChargeResult, added
from auditor.core.charges import charge_name, charge_order
from auditor.core.clock import Month, month_runs
from auditor.core.exhibits import Balance, Deviations, InadvertentBalances, LossLedger, Ratchet
from auditor.core.money import EXACT, unscaled
from auditor.reports.shared.captions import known_sum, loss_shortfall

E = TypeVar("E")


@dataclass(frozen=True)
class Totals:
    """Several charges as one row. Expected and difference cover those that were checked; None if none was."""

    label: str
    charges: Sequence[ChargeResult]

    @cached_property
    def _checked(self) -> list[ChargeResult]:
        return [charge for charge in self.charges if charge.expected is not None and charge.status != "undetermined"]

    @property
    def billed(self) -> Decimal:
        return added(charge.billed for charge in self.charges)

    @property
    def checked(self) -> Decimal:
        return added(charge.billed for charge in self._checked)

    @property
    def unchecked(self) -> Decimal | None:
        """What was billed for the others; None where there are none."""
        return EXACT.subtract(self.billed, self.checked) if len(self._checked) < len(self.charges) else None

    @property
    def expected(self) -> Decimal | None:
        return added(charge.expected for charge in self._checked) if self._checked or not self.charges else None

    @property
    def difference(self) -> Decimal | None:
        return None if self.expected is None else EXACT.subtract(self.checked, self.expected)


def _gathered(audit: Audit, label: Callable[[Month, ChargeResult], str]) -> list[Totals]:
    rows: dict[str, list[ChargeResult]] = defaultdict(list)
    for month in audit.months:
        for charge in month.charges:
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
    return Totals("Total", [charge for month in audit.months for charge in month.charges])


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
    """By month and point: shortfall and surplus beyond the band, then any balances penalised, forfeited and kept."""
    accounts = {(month, each.point): each.balances for month, each in of_type(audit, InadvertentBalances)}
    rows: list[tuple[Month, str, list[Decimal | None]]] = []
    for month, table in of_type(audit, Deviations):
        beyond = [
            None if None in table.beyond else unscaled(sum(max(kw * sign, 0) for kw in table.beyond if kw))
            for sign in (1, -1)
        ]
        balances = accounts.get((month, table.point), ())
        settled = (known_sum(getattr(b, name) for b in balances) for name in ("penalised", "forfeited", "closing"))
        rows.append((month, table.point, [*beyond, *(settled if balances else ())]))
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
    sums = [known_sum(figures[index] for _, _, figures in earlier if figures[index:]) for index in range(summed)]
    return [Line(month_runs((month for month, _, _ in earlier), most=2), "together", sums), *lines]


def side_by_side(balances: Iterable[Balance]) -> tuple[list[str], list[list[Balance | None]]]:
    """The kinds of day, and for each hour of the day its account under each."""
    table = {(each.days, each.hour_of_day): each for each in balances}
    kinds = list(dict.fromkeys(days for days, _ in table))
    return list(kinds), [[table.get((days, hour)) for days in kinds] for hour in sorted({hour for _, hour in table})]
