"""Gathers meter reads from all files, and gives each point one series of kWh and one of kVARh."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.case.readers import asking
from auditor.case.readers.hourly.meters.channels import Channel, chosen
from auditor.case.readers.hourly.meters.oddities import oddities
from auditor.case.readers.hourly.runs import Joiner, Run, joined
from auditor.case.readers.layout.names import Points, places_in_name
from auditor.case.readers.layout.numbers import whole
from auditor.case.readers.log import FileLog, Journal
from auditor.case.readers.spellings.zones import HOUR
from auditor.case.records import Meter
from auditor.case.series import Series
from auditor.core.errors import suggest
from auditor.core.money import EXACT

_LABELS = {"kwh": "kWh", "kvarh": "kVARh", "lagging": "lagging kVARh", "leading": "leading kVARh"}
_NETTED = "Its kVARh is lagging less leading."


class Owner(NamedTuple):
    """A point, and one of its meters if inputs.toml lists it."""

    point: str
    meter: str = ""


class Reads:
    def __init__(self, journal: Journal, points: Points) -> None:
        self.journal = journal
        self.points = points
        self._runs = defaultdict[Owner, dict[str, list[Channel]]](lambda: {channel: [] for channel in _LABELS})

    def owner(
        self,
        log: FileLog,
        row: str | int,
        point: str,
        meter: str,
        titles: Sequence[str] = (),
        *,
        lone: bool = True,
        heading: str = "",
    ) -> Owner | None:
        """Whose reads some rows are. The id of a file's `lone` meter need not be known if its point is.

        `heading` is that of the column that names them.
        """
        points = self.points
        point = point.strip()
        meter = meter.strip()
        name = point or (meter if meter and (points.named(meter) or not lone) else "")
        name = name or log.settings.point or self._of_file(log, titles, meter, row) or ""
        if not name:
            return None
        if found := points.named(name):
            log.points.add(found)
            return Owner(found, points.meter(meter) or points.meter(name))
        points.report_unknown(log, row, name, heading)
        return None

    def _of_file(self, log: FileLog, titles: Sequence[str], meter: str, row: str | int) -> str | None:
        points = self.points
        if points.ids is None:
            return log.name
        by_name = points.only_one_in(places_in_name(log))
        by_title = points.only_one_in([" ".join(titles)])
        question = asking.options("Which point are its reads for?", "point", points.ids)
        if by_name and by_title and points.named(by_name) != points.named(by_title):
            log.refuse(f"is named for {by_name}, but its title names {by_title}", question)
        name = by_name or by_title or (points.ids[0] if len(points.ids) == 1 else None)
        if meter and (name is None or suggest(meter[:100], set(points.ids) - {points.named(name)}).startswith("Did")):
            points.report_unknown(log, row, meter)
            return None
        if name is None:
            advice = "Name the file after its point, or add a column 'point'."
            cure = question.advising(advice if points.ids else "The contract has no [[points]]; add them.")
            log.problem("no point", row, "does not say which point its reads are for", cure)
        else:
            why = "by its name" if by_name else "by its title" if by_title else "the only point"
            log.remark(f"Its reads{f' of meter {meter}' if meter else ''} are for {points.named(name)}, {why}.")
        return name

    def add(
        self, owner: Owner | None, channel: str, run: Run, multiplier: Decimal, label: str = "", meter: str = ""
    ) -> None:
        """`label` is what the file calls these reads, and `meter` the id that it gives them."""
        log = run.log
        if run.seconds > HOUR and run.rows:
            log.refuse(f"has a read that covers {run.seconds / HOUR:g} hours", "Obtain hourly reads.", run.rows[0])
        if multiplier != 1:
            log.remark(f"Its reads are multiplied by {multiplier}.")
            run = run._replace(values=[whole(log, EXACT.multiply(value, multiplier)) for value in run.values])
        if channel == "net":
            log.remark(_NETTED)
        if owner:
            self._runs[owner]["kvarh" if channel == "net" else channel].append(Channel(run, label, meter, owner.point))

    def meters(self) -> dict[str, Meter]:
        by_point = defaultdict[str, dict[str, Meter]](dict)
        for owner, runs in sorted(self._runs.items()):
            name = f"{owner.point} meter {owner.meter}" if owner.meter else owner.point
            kwh, *reactive = (joined(f"{name} {label}", chosen(runs[channel])) for channel, label in _LABELS.items())
            by_point[owner.point][owner.meter] = Meter(kwh, self._reactive(name, *reactive))
        meters = {point: self._point(point, each) for point, each in by_point.items()}
        for point, meter in meters.items():
            self.journal.notes += oddities(point, meter.kwh)
        return meters

    def _reactive(self, name: str, signed: Series, lagging: Series, leading: Series) -> Series:
        """A meter that records leading kVARh needs both reads for an hour to be known."""
        if leading and not lagging:
            signed, lagging = Series(), signed
        if leading:
            lead = dict(zip(leading.hours, leading.values, strict=True))
            net = {h: lag - abs(lead[h]) for h, lag in zip(lagging.hours, lagging.values, strict=True) if h in lead}
            # Outside the span of the leading reads, the meter records none.
            net |= {
                h: v
                for h, v in zip(lagging.hours, lagging.values, strict=True)
                if not leading.hours[0] <= h <= leading.hours[-1]
            }
            for file in leading.files:
                self.journal.logs[file].remark(_NETTED)
            return self._agreed(f"{name} kVARh", self._runs_of(signed), self._runs_of(lagging, net))
        if signed and lagging:
            return self._agreed(f"{name} kVARh", self._runs_of(signed), self._runs_of(lagging))
        return signed or lagging

    def _point(self, point: str, meters: dict[str, Meter]) -> Meter:
        if len(meters) == 1:
            return next(iter(meters.values()))
        own = meters.pop("", Meter(Series(), Series()))
        kwh = self._added([m.kwh for m in meters.values()])
        kvarh = self._added([m.kvarh for m in meters.values()])
        return Meter(
            self._agreed(f"{point} kWh", self._runs_of(own.kwh), kwh),
            self._agreed(f"{point} kVARh", self._runs_of(own.kvarh), kvarh),
        )

    def _added(self, parts: Sequence[Series]) -> list[Run]:
        """Meters side by side add up, and an hour needs them all. One that never overlaps another replaced it."""
        reads = [dict(zip(part.hours, part.values, strict=True)) for part in parts]
        beside = [{n for n, other in enumerate(reads) if not own.keys().isdisjoint(other)} for own in reads]
        sums: list[dict[int, int]] = [{} for _ in parts]
        for hour in set().union(*reads):
            present = [n for n, own in enumerate(reads) if hour in own]
            if set.intersection(*(beside[n] for n in present)) <= set(present):
                sums[present[0]][hour] = sum(reads[n][hour] for n in present)
        for part, others in zip(parts, beside, strict=True):
            for file in part.files if len(others) > 1 else ():
                self.journal.logs[file].remark("The meters of one point are added; an hour that one lacks is unknown.")
        return [run for part, values in zip(parts, sums, strict=True) for run in self._runs_of(part, values)]

    def _runs_of(self, series: Series, values: dict[int, int] | None = None) -> list[Run]:
        """A series as runs again; with `values`, those stand in place of its own."""
        wanted = dict(zip(series.hours, series.values, strict=True)) if values is None else values
        by_file = defaultdict[int, list[tuple[int, int, int]]](list)
        for hour, file, row in zip(series.hours, series.file_numbers, series.rows, strict=True):
            if hour in wanted:
                by_file[file].append((hour * HOUR, wanted[hour], row))
        runs = []
        for file, entries in by_file.items():
            starts, figures, rows = map(list, zip(*entries, strict=True))
            runs.append(Run(self.journal.logs[series.files[file]], starts, HOUR, figures, rows))
        return runs

    def _agreed(self, label: str, *runs: list[Run]) -> Series:
        return Joiner(label, [run for each in runs for run in each]).series()
