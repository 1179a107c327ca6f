"""A date far from the rest of the case is suspect, whatever the layout that it was read from."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from auditor.case.invoices import InvoiceLine, LineDoubt
from auditor.case.model import Case
from auditor.case.questions import Choice, Question
from auditor.case.readers.log import FileLog, Journal
from auditor.case.readers.spellings.wording import is_correction
from auditor.core.clock import Month, month_of, month_runs
from auditor.core.needs import Need, RecordKind

FAR_MONTHS = 48

_QUESTION = Question(
    "Are its dates right?",
    (Choice("they are", {"dates_confirmed": True}),),
    advice="Correct the year, or the order of the date's parts, if it is wrong.",
)
_RIGHT_DATES = RecordKind(
    "right-dates",
    "Word of whether the entries dated {subject} are of that time.",
    "Entries are dated {subject}, years from the rest of the records, which are of {rest}.",
    "{cure}",
    ("inputs.files.dates_confirmed",),
    "customer",
)


def doubt_far_dates(case: Case, journal: Journal) -> list[InvoiceLine]:
    """Leaves doubts in the files' logs, and returns the invoice lines with theirs."""
    held = {month for log in journal.logs.values() for month in log.months}
    if not held or max(held) <= min(held).shift(FAR_MONTHS):
        return list(case.invoices)
    weights = _weights(case)
    spans = list(_spans({month for month, _ in weights}))
    if len(spans) < 2:
        return list(case.invoices)
    entries = [Counter({key: count for key, count in weights.items() if key[0] in span}) for span in spans]
    main = max(entries, key=lambda each: (len(each), each.total()))
    rest = {month for month, _ in main}
    changed: dict[int, InvoiceLine] = {}
    for far in entries:
        files = {file for _, file in far}
        log = journal.logs.get(min(files))
        # Two files that agree bear each other out.
        if far is main or len(files) > 1 or log is None or log.settings.dates_confirmed:
            continue
        months = {month for month, _ in far}
        need = _RIGHT_DATES.need(subject=month_runs(months), rest=month_runs(rest), cure=log.ask(_QUESTION).cure)
        said = f"It has entries dated {month_runs(months)}, years from the rest of the case"
        log.assume(said, max(rest), _QUESTION)
        if log.table != "invoices":
            # The rows that are misdated are missing from the months in which they belong.
            log.doubt(need, {month for month, file in main if file == log.name})
        elif len(months) == 1:
            strays = dict(_strays(log, min(months), need, whole_bill=len(main) > 2))
            log.lines = [strays.get(id(line), line) for line in log.lines]
            changed |= strays
    return [changed.get(id(line), line) for line in case.invoices]


def _strays(log: FileLog, month: Month, need: Need, *, whole_bill: bool) -> Iterator[tuple[int, InvoiceLine]]:
    """The lines whose month is in doubt, by identity. One within another month's bill is weighed with that bill.

    A user may well audit an old bill beside a new one, so a `whole_bill` is doubted only among several others.
    """
    far = [line for line in log.lines if line.month == month]
    near = [line for line in log.lines if line.month != month]
    of_bill = {line.invoice: line.month for line in near}
    lone = len(far) == 1 and len(near) > 2 and len({line.month for line in near}) == 1
    for line in far:
        own = of_bill.get(line.invoice) if line.invoice or lone else None
        if own or whole_bill:
            doubt = LineDoubt(frozenset({"month"}), need._replace(months=(own or month,)))
            yield id(line), replace(line, month=own or month, doubts=(*line.doubts, doubt))


def _weights(case: Case) -> Counter[tuple[Month, str]]:
    """How many entries each file has for each month. A correction may rightly name a month long past."""
    own = (line for line in case.invoices if not line.billed_in and not is_correction(line.wording))
    weights = Counter((line.month, line.source.file) for line in own)
    weights.update((line.billed_in, line.source.file) for line in case.invoices if line.billed_in)
    weights.update((month_of(each.start), each.source.file) for each in case.reservations or ())
    weights.update((month, each.source.file) for (_, month), each in case.scheduling.monthly_kwh.items())
    hourly = [*case.scheduling.energy.values(), *case.prices.values()]
    for meter in case.meters.values():
        hourly.append(meter.kwh)
        weights.update(
            (month, each.source.file) for month, each in {**meter.monthly_kwh, **meter.monthly_peak_kw}.items()
        )
    for series in filter(None, hourly):
        for month in month_of(series.hours[0]).through(month_of(series.hours[-1])):
            weights.update({(month, file): len(values) for file, values in series.by_file(month).items()})
    return weights


def _spans(months: Iterable[Month]) -> Iterator[set[Month]]:
    """The months, parted wherever years lie between two of them."""
    ordered = sorted(months)
    span = set(ordered[:1])
    for earlier, later in pairwise(ordered):
        if earlier.shift(FAR_MONTHS) < later:
            yield span
            span = set()
        span.add(later)
    yield span
