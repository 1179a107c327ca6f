"""Records that are about 1,000 times off the contract and the bills put their file in doubt, and not the bill."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from auditor.case.inputs import DataNote
from auditor.case.model import Case
from auditor.case.questions import Choice, Question
from auditor.case.readers.log import FileLog, Journal
from auditor.case.readers.spellings.units import UNITS
from auditor.case.records import RecordDoubt
from auditor.case.series import Series
from auditor.case.terms.contract import Contract
from auditor.core.clock import Month, month_of, month_runs
from auditor.core.money import number, unscaled
from auditor.core.needs import RecordKind
from auditor.core.source import Source

# A record is in doubt if it is this many times off one yardstick, and not within the second figure of any.
FAR_OFF = 300
NEAR = 30
# Where neither the contract nor a bill gives a size: a customer's kW, and a month's highest price in $/MWh.
_USUAL_KW = Decimal(10_000)
_USUAL_PRICE = Decimal(100)
# Prices per kWh stay below this even in a month with a spike, and no month's prices per MWh do.
_LEAST_TOP_PRICE = Decimal(2)
# Losses are a few per cent of what is transmitted, and peaking power runs for about this many hours a month.
_LOSS_SHARE = Decimal("0.04")
_PEAKING_HOURS = 100
_SAMPLE_STEP = 23
_DEMAND_CHARGES = ("capacity", "network_transmission", "firm_transmission", "transformation", "interconnection")
_RESERVED_CHARGES = ("firm_transmission", "nonfirm_transmission")

_IN_THE_RIGHT_UNIT = RecordKind(
    "records-in-the-right-unit",
    "Word of the unit of the {subject} for {months}.",
    "The {subject} for {months} give {figure}, against {yardstick}: so far off that their unit may be wrong.",
    "{cure}",
    ("inputs.files.unit",),
    "customer",
)


class _Against(NamedTuple):
    """A figure of the records beside the one that it should resemble."""

    value: Decimal
    expected: Decimal
    unit: str
    whose: str

    @property
    def times(self) -> Decimal:
        return max(self.value / self.expected, self.expected / self.value)


@dataclass(frozen=True)
class _Check:
    file: str
    table: str
    subject: str
    month: Month
    point: str | None
    against: Sequence[_Against]

    @property
    def fault(self) -> _Against | None:
        usable = [each for each in self.against if each.value > 0 and each.expected > 0]
        if any(each.times < NEAR for each in usable):
            return None
        return next((each for each in usable if each.times >= FAR_OFF), None)


def size_doubts(case: Case, journal: Journal) -> list[RecordDoubt]:
    """Also leaves a question on each file, and a note."""
    # A sample of the hours clears nearly every case, which spares a look at them all.
    if not any(check.fault for check in _Checks(case, _SAMPLE_STEP).all()):
        return []
    by_file = defaultdict[str, list[_Check]](list)
    for check in _Checks(case, 1).all():
        by_file[check.file].append(check)
    doubts: list[RecordDoubt] = []
    for name, checks in by_file.items():
        log = journal.logs.get(name)
        faults = [(check, fault) for check in checks if (fault := check.fault)]
        if log and faults and not log.settings.size_confirmed:
            doubts += _in_doubt(case, log, faults, whole=len(faults) == len(checks))
    return doubts


def _in_doubt(case: Case, log: FileLog, faults: list[tuple[_Check, _Against]], *, whole: bool) -> Iterator[RecordDoubt]:
    """Where only some of a file is off, the point may have been idle, so its records can still verify a bill."""
    small = {fault.value < fault.expected for _, fault in faults}
    cures = [_rescaled(case, log, small.pop())] if whole and len(small) == 1 else []
    choices = (*filter(None, cures), Choice("its figures are right as they are", {"size_confirmed": True}))
    advice = "" if len(choices) > 1 else "Correct the figures that are in another unit."
    question = log.ask(Question("Are its figures in the unit that it names?", choices, advice=advice))
    groups = defaultdict[tuple[str, str, str | None], list[tuple[Month, _Against]]](list)
    for check, fault in faults:
        groups[check.table, check.subject, check.point].append((check.month, fault))
    for (table, subject, point), found in groups.items():
        months = sorted({month for month, _ in found})
        first = found[0][1]
        figure = f"{number(first.value)} {first.unit}"
        yardstick = f"{number(first.expected)} {first.unit} {first.whose}"
        need = _IN_THE_RIGHT_UNIT.need(*months, subject=subject, figure=figure, yardstick=yardstick, cure=question.cure)
        said = f"The {subject} for {month_runs(months)} give {figure}, against {yardstick}, so their unit is in doubt"
        advised = log.remark(said, question)
        note = DataNote("unit-in-doubt", months[0], advised, (Source(log.name),), point)
        log.journal.notes += [replace(note, month=month) for month in months]
        yield RecordDoubt(table, need, frozenset(months), point, usable=not whole)  # type: ignore[arg-type]


def _rescaled(case: Case, log: FileLog, small: bool) -> Choice | None:
    """The setting that moves every figure that is off, and no other."""
    label = f"its figures are 1,000 times {'larger' if small else 'smaller'} than they read"
    if log.table == "prices":
        return Choice(label, {"prices_per": "kWh" if small else "MWh"})
    units = [UNITS[name.lower()] for name in log.units if name.lower() in UNITS and not UNITS[name.lower()].reactive]
    if len(units) != 1 or (log.table == "meters" and not _only_energy_is_off(case, log)):
        factor = (log.settings.multiplier or Decimal(1)) * (1000 if small else Decimal("0.001"))
        return Choice(label, {"multiplier": factor}) if log.table == "meters" else None
    wanted = (units[0].shift + (3 if small else -3), units[0].power, False)
    return next((Choice(label, {"unit": unit.name}) for unit in UNITS.values() if unit[1:] == wanted), None)


def _only_energy_is_off(case: Case, log: FileLog) -> bool:
    """Whether the file's kVARh are out of all proportion to its kWh."""
    for meter in case.meters.values():
        if log.name in meter.kwh.files and log.name in meter.kvarh.files:
            kwh, kvarh = (max(map(abs, series.values)) for series in (meter.kwh, meter.kvarh))
            return kvarh > kwh * NEAR or 0 < kvarh * FAR_OFF < kwh
    return False


class _Checks:
    def __init__(self, case: Case, step: int) -> None:
        self.case = case
        self.step = step
        self.billed = defaultdict[tuple[Month, str | None], list[tuple[str | None, Decimal]]](list)
        for line in case.invoices:
            if line.quantity and line.quantity > 0:
                self.billed[line.month, line.charge].append((line.point, line.quantity))
        self.billed_months = {line.month for line in case.invoices}

    def all(self) -> Iterator[_Check]:
        for point, meter in self.case.meters.items():
            subject = f"meter reads at {point}"
            peaks = [(file, month, peak) for file, month, peak, _ in _by_month(meter.kwh, self.step)]
            peaks += [(each.source.file, month, each.value) for month, each in meter.monthly_peak_kw.items()]
            for file, month, peak in peaks:
                yield _Check(file, "meters", subject, month, point, self._sizes(month, peak, point))
            for month, each in meter.monthly_kwh.items():
                mean = (each.value / len(month.hours)).quantize(Decimal("0.001"))
                yield _Check(each.source.file, "meters", subject, month, point, self._sizes(month, mean, point))
        yield from self._schedules()
        yield from self._reservations()
        for market, series in self.case.prices.items():
            for file, month, peak, _ in _by_month(series, self.step):
                against = [_Against(peak, _USUAL_PRICE, "$/MWh", "at the height of a usual month")]
                if _USUAL_PRICE / FAR_OFF < peak <= _LEAST_TOP_PRICE:
                    against = [_Against(peak, _LEAST_TOP_PRICE * FAR_OFF, "$/MWh", "at the height of a dear month")]
                yield _Check(file, "prices", f"{market} prices", month, None, against)

    def _schedules(self) -> Iterator[_Check]:
        scheduling = self.case.scheduling
        found = [
            (product, *each)
            for (product, _), series in scheduling.energy.items()
            for each in _by_month(series, self.step)
        ]
        for (product, month), each in scheduling.monthly_kwh.items():
            found.append((product, each.source.file, month, each.value / _PEAKING_HOURS, each.value))
        for product, file, month, peak, total in (each for each in found if each[3] > 0):
            charge = "losses" if product == "losses" else f"{product}_energy"
            billed = [_Against(total, kwh, "kWh", "on the bill") for _, kwh in self.billed.get((month, charge), ())]
            sizes = self._sizes(month, peak / _LOSS_SHARE if product == "losses" else peak)
            # A sale of any size can be made, so only a bill shows that one is too small.
            if product in ("supplemental", "excess", "losses", "generation") and not billed:
                sizes = [each for each in sizes if each.value > each.expected or each.times < NEAR]
            if billed or sizes:
                subject = f"schedules of {product.replace('_f', '-F')} energy"
                yield _Check(file, "scheduling", subject, month, None, [*billed, *sizes])

    def _reservations(self) -> Iterator[_Check]:
        largest: dict[tuple[str, Month], Decimal] = {}
        for reservation in self.case.reservations or ():
            key = reservation.source.file, month_of(reservation.start)
            largest[key] = max(reservation.kw, largest.get(key, reservation.kw))
        for (file, month), kw in largest.items():
            quantities = [kw for charge in _RESERVED_CHARGES for _, kw in self.billed.get((month, charge), ())]
            billed = [_Against(kw, quantity, "kW", "on the bill") for quantity in quantities]
            # OASIS sells whole MW.
            usual = [_Against(kw, _USUAL_KW, "kW", "in a usual reservation")] if not billed or kw >= 1000 else []
            yield _Check(file, "reservations", "reservations", month, None, [*billed, *usual])

    def _sizes(self, month: Month, kw: Decimal, point: str | None = None) -> list[_Against]:
        """The kW that the month's bills and the confirmed contract give, those of the point itself first."""
        lines = [line for charge in _DEMAND_CHARGES for line in self.billed.get((month, charge), ())]
        lines = sorted((line for line in lines if not point or line[0] in (point, None)), key=lambda line: not line[0])
        sizes = [_Against(kw, quantity, "kW", "on the bill") for _, quantity in lines]
        terms = self.case.contract.on(month.first_day)
        sizes += [_Against(kw, size, "kW", "in the contract") for size in _contracted(terms, point) if size]
        if not sizes and month in self.billed_months:
            sizes.append(_Against(kw, _USUAL_KW, "kW", "for a usual customer"))
        return sizes


def _contracted(terms: Contract, point: str | None) -> Iterator[Decimal]:
    if terms.peaking and not terms.is_unconfirmed("peaking.contract_demand_kw"):
        yield terms.peaking.contract_demand_kw
    if terms.transmission and terms.transmission.reserved_kw and not terms.is_unconfirmed("transmission.reserved_kw"):
        yield terms.transmission.reserved_kw
    for each in terms.points:
        if each.id == point and each.prior_peaks_kw:
            yield max(each.prior_peaks_kw.values())


def _by_month(series: Series, step: int) -> Iterator[tuple[str, Month, Decimal, Decimal]]:
    """For each month and file: the highest value and the sum, judged from every `step`th value of a long run."""
    for month in month_of(series.hours[0]).through(month_of(series.hours[-1])) if series else ():
        for file, values in series.by_file(month).items():
            sample = values[::step] if len(values) > step * step else values
            sample = sample if any(sample) else values
            yield file, month, unscaled(max(sample)), unscaled(sum(sample) * len(values) // len(sample))
