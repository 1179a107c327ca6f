"""One download may give a meter's times more than once: delivered, received and net, or by the hour and in parts."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, permutations
from typing import NamedTuple

from auditor.case.questions import Choice, Question
from auditor.case.readers.hourly.runs import Run
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.headings import VALUE_ROLES
from auditor.case.readers.spellings.statuses import is_delivered, is_net
from auditor.core.money import number, unscaled

# Exports round each of their figures, so two forms of one read agree only this closely.
_ROUNDING = 10**6
_SHARE = 200


class Channel(NamedTuple):
    """Reads from one table, set of columns or channel of a file, and what the file calls them."""

    run: Run
    label: str
    meter: str
    point: str


def twins(grid: Grid) -> Iterator[Grid]:
    """Where the same headings stand several times side by side, each set is a table of its own."""
    counts = Counter(column.heading.name for column in grid.columns if column.heading.name)
    times = max((counts[column.heading.name] for column in grid.having(*VALUE_ROLES)), default=1)
    if times < 2:
        yield grid
        return
    places: Counter[str] = Counter()
    sets: list[list[Column]] = [[] for _ in range(times)]
    for column in grid.columns:
        name = column.heading.name
        for columns in [sets[places[name]]] if counts[name] == times else sets:
            columns.append(replace(column))
        places[name] += 1
    for columns in sets:
        part = replace(grid, columns=columns, stacked=True)
        values = part.having(*VALUE_ROLES)
        part.keep([at for at in range(len(part.rows)) if not all(is_blank(column.cells[at]) for column in values)])
        yield part


def chosen(channels: Sequence[Channel]) -> list[Run]:
    """The runs of one meter and measure, less those that only repeat another of their file, or are not the load."""
    by_file = defaultdict[FileLog, list[Channel]](list)
    for channel in channels:
        if channel.run.starts:
            by_file[channel.run.log].append(channel)
    return [run for log, own in by_file.items() for run in (_of_file(log, own) if own[1:] else [own[0].run])]


def _of_file(log: FileLog, channels: list[Channel]) -> list[Run]:
    alike = defaultdict[tuple[int, int, int], list[Channel]](list)
    for channel in channels:
        alike[channel.run.seconds, min(channel.run.starts), max(channel.run.starts)].append(channel)
    runs = [run for rivals in alike.values() for run in _one_of(log, rivals)]
    finest = min((run.seconds for run in runs), default=0)
    fine = [run for run in runs if run.seconds == finest]
    coarse = [run for run in runs if run.seconds != finest]
    sums = {seconds: _added_up(fine, seconds) for seconds in {run.seconds for run in coarse}}
    return [*fine, *(_beyond(run, sums[run.seconds]) for run in coarse)]


def _by_start(channel: Channel) -> dict[int, int]:
    return dict(zip(channel.run.starts, channel.run.values, strict=True))


def _one_of(log: FileLog, rivals: list[Channel]) -> list[Run]:
    if energy := [channel for channel in rivals if not channel.run.power]:
        demand = {row for channel in rivals if channel.run.power for row in channel.run.rows}
        log.account.rows("set aside", "demand, beside the energy of the same times", demand - set(energy[0].run.rows))
        rivals = energy
    reads = list(map(_by_start, rivals))
    one_meter = len({channel.meter for channel in rivals}) == 1
    if all(each == reads[0] for each in reads) or (one_meter and len(reads[0]) == 1):
        return [channel.run for channel in rivals]
    question = _which(rivals)
    stated = log.settings.channel
    at = stated - 1 if stated and stated <= len(rivals) else _delivered(rivals, reads) if one_meter else None
    if at is None:
        message = (
            f"gives {len(rivals)} channels or tables of reads for the same times, and does not say which is the load"
        )
        log.problem("rival channels", rivals[1].run.rows[0], message, question)
        return []
    if not stated:
        log.assume(
            f"Of its {len(rivals)} channels for the same times, number {at + 1} is read as the energy delivered",
            question=question,
        )
    others = {row for channel in rivals for row in channel.run.rows} - set(rivals[at].run.rows)
    log.account.rows("set aside", "another channel of the same meter", others)
    return [rivals[at].run]


def _which(rivals: list[Channel]) -> Question:
    choices = [
        Choice(
            f"only {each.label or each.meter or f'that from row {each.run.rows[0]}'}",
            {"channel": at},
            _first_reads(each.run),
        )
        for at, each in enumerate(rivals, 1)
    ]
    meters = {each.meter: each.point for each in rivals if each.meter}
    if len(meters) == len(rivals):
        choices.insert(0, Choice("they are meters that add up", meters, section="meter_ids"))
    advice = "" if meters else "If they are meters that add up, give each its id in a column 'meter'."
    return Question("Which of its channels is the energy delivered?", tuple(choices), advice=advice)


def _first_reads(run: Run) -> tuple[str, ...]:
    return tuple(number(unscaled(value)) for value in run.values[:3])


def _delivered(rivals: list[Channel], reads: list[dict[int, int]]) -> int | None:
    """By its label; or as the only one that is ever positive; or as the net plus the energy received."""
    labelled = [at for at, channel in enumerate(rivals) if is_delivered(channel.label)]
    if len(labelled) == 1:
        return labelled[0]
    positive = [at for at, channel in enumerate(rivals) if max(channel.run.values) > 0 and not is_net(channel.label)]
    if len(positive) == 1:
        return positive[0]
    for gross, net, received in permutations(range(3)) if len(rivals) == 3 else ():
        sums = (
            reads[net].get(start, 0) + abs(reads[received].get(start, 0)) - read for start, read in reads[gross].items()
        )
        if min(reads[gross].values()) >= 0 and all(abs(rest) <= _ROUNDING for rest in sums):
            return gross
    return None


def _added_up(fine: list[Run], seconds: int) -> dict[int, int]:
    """The energy of each longer interval that has all its parts, times 3,600."""
    parts = defaultdict[int, dict[int, int]](dict)
    for run in fine:
        for start, value in zip(run.starts, run.values, strict=True):
            parts[start - start % seconds][start] = value * (run.seconds if run.power else 3600)
    return {start: sum(each.values()) for start, each in parts.items() if len(each) * fine[0].seconds == seconds}


def _beyond(run: Run, sums: dict[int, int]) -> Run:
    """The longer reads that the shorter ones do not already give. One that disagrees stays, and is a conflict."""
    weight = run.seconds if run.power else 3600
    new = [
        start not in sums or abs(sums[start] - value * weight) > max(_ROUNDING * 3600, abs(sums[start]) // _SHARE)
        for start, value in zip(run.starts, run.values, strict=True)
    ]
    if not all(new):
        run.log.remark("It gives the same energy in longer and in shorter intervals, and that counts once.")
    starts, values, rows = ([*compress(each, new)] for each in (run.starts, run.values, run.rows))
    return run._replace(starts=starts, values=values, rows=rows)
