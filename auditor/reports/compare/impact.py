"""A comparison in brief, as the terminal and the impact report both tell it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from markupsafe import Markup

from auditor.audit.result import added
from auditor.compare.comparison import Comparison, Priced, Shift
from auditor.core.charges import charge_name
from auditor.core.clock import month_runs
from auditor.core.needs import by_record
from auditor.core.text import counted, listed
from auditor.reports.shared.charts import Pair, paired_bars
from auditor.reports.shared.formats import dollars, month_span, signed
from auditor.reports.shared.wording import Verdict, heading
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Schedule, in_words
from auditor.summary.causes import by_cause


def names(schedules: Iterable[Schedule]) -> str:
    return listed(schedule.id for schedule in schedules)


def change_in_percent(percent: Decimal | None) -> str:
    return "" if percent is None else f"{percent:+,f}%" if percent else "0.0%"


def cited(citations: Sequence[Citation]) -> str:
    return "; ".join(map(str, citations))


def subject(comparison: Comparison) -> str:
    return counted(len(comparison.cases), "case") if comparison.of_folder else comparison.cases[0].customer


def verdict(comparison: Comparison) -> Verdict:
    tally = comparison.tally
    old = names(comparison.old)
    new = names(comparison.new)
    left = f"Left out, as one side or both cannot determine them: {counted(len(tally.left_out), 'monthly charge')}."
    if (difference := tally.difference) is None:
        return Verdict("undetermined", "No charge can be determined on both sides", left)
    scope = " in what can be determined" if tally.left_out else ""
    if difference:
        share = f" ({change_in_percent(tally.percent)})" if tally.percent is not None else ""
        way = "more" if difference > 0 else "less"
        headline = f"The same service costs {dollars(abs(difference))} {way} under {new}{share}"
    else:
        headline = f"No dollar of difference{scope}{' on balance' if tally.by_provision else ''}"
    detail = [
        f"{dollars(tally.old)} under {old}; {dollars(tally.new)} under {new}.",
        f"Rates account for {signed(tally.of('rates'))} and rules for {signed(tally.of('rules'))}."
        if tally.by_provision
        else "",
        left if tally.left_out else "",
        f"{counted(len(comparison.unusable), 'case')} could not be used." if comparison.unusable else "",
    ]
    tone = "overcharge" if difference > 0 else "verified" if difference else "note"
    return Verdict(tone, headline, " ".join(filter(None, detail)))


def remarks(comparison: Comparison) -> list[str]:
    """What the totals do and do not take in."""
    idle = [
        f"No customer here is served under {names((d.old, d.new))}, so they price nothing." for d in comparison.idle
    ]
    others = f"Both totals also hold the charges of {names(comparison.others)}, as in force in each month."
    own = [schedule for schedule in (*comparison.old, *comparison.new, *comparison.others) if schedule.from_user]
    return [
        *idle,
        *([others] if comparison.others else []),
        *([f"From the user's own schedule files: {names(dict.fromkeys(own))}."] if own else []),
        *filter(None, map(_unconfirmed, dict.fromkeys(own))),
        *(schedule.derived for schedule in dict.fromkeys((*comparison.old, *comparison.new)) if schedule.derived),
    ]


def _unconfirmed(schedule: Schedule) -> str:
    sentences = []
    if terms := schedule.unconfirmed_terms:
        sentences.append(f"{schedule.id} has {counted(len(terms), 'unconfirmed term')}; what needs one is left out.")
    if sections := schedule.unconfirmed_sections:
        places = listed((f"§{key}" if key[0].isdigit() else key for key in sections), 6)
        sentences.append(f"Not yet confirmed in {schedule.id}: {places}. The amounts leave out whatever is new there.")
    return " ".join(sentences)


class StepRow(NamedTuple):
    """The steps of one schedule that begin on one day, and the months that they priced."""

    schedule: str
    step: str
    months: str
    values: str


def steps_used(comparison: Comparison) -> list[StepRow]:
    values: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for used in comparison.steps_used:
        step = f"from {used.step.start}{', its first' if used.outside else ''}"
        unit = used.schedule.terms[used.term].unit
        value = f"{in_words(used.step.value, unit)}{'%' if unit == '%' else ''}"
        values[used.schedule.id, step, month_runs(used.months)].append(f"{used.term.replace('_', ' ')} {value}")
    return [StepRow(*key, "; ".join(each)) for key, each in values.items()]


def chart(comparison: Comparison) -> Markup | None:
    charges = comparison.tally.by_charge
    pairs = [Pair(charge_name(charge), each.old, each.new, signed(each.difference)) for charge, each in charges.items()]
    legend = (f"Old: {names(comparison.old)}", f"New: {names(comparison.new)}")
    return paired_bars("Each charge under the old and the new schedules", pairs, legend) if pairs else None


class LeftOut(NamedTuple):
    """A charge that cannot be compared in some months. `old` and `new` are what is known of each side."""

    label: str
    months: str
    old: str
    new: str
    obtain: list[str]


def left_out(comparison: Comparison) -> list[LeftOut]:
    groups: dict[tuple[str, bool, bool], list[Priced]] = defaultdict(list)
    for case in comparison.cases:
        for row in case.tally.left_out:
            label = f"{f'{case.name}: ' if comparison.of_folder else ''}{charge_name(row.charge)}"
            groups[label, row.old is None, row.new is None].append(row)
    return [
        LeftOut(
            label,
            month_runs(row.month for row in rows),
            "undetermined" if no_old else dollars(added(row.old for row in rows)),
            "undetermined" if no_new else dollars(added(row.new for row in rows)),
            [need.obtain for need in by_record(need for row in rows for need in row.needs)],
        )
        for (label, no_old, no_new), rows in groups.items()
    ]


class Shifted(NamedTuple):
    """Findings of one cause that only one side gives."""

    way: str
    kind: str
    heading: str
    months: str
    citations: str
    findings: int


def shifted(comparison: Comparison, *, about_invoices: bool) -> list[Shifted]:
    shifts: list[Shift] = [s for case in comparison.cases for s in case.shifts if s.about_invoice == about_invoices]
    return [
        Shifted(way, g.kind, heading(g.findings), month_span(g.months), cited(g.lead.citations[:1]), len(g.findings))
        for way in ("appears", "vanishes")
        for g in by_cause(shift.finding for shift in shifts if shift.way == way)
    ]
