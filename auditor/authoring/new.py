"""`schedules new`: a commented file that extends a schedule, for an analyst to fill in."""

import json
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from auditor.audit.catalogue import catalogue
from auditor.authoring.diff import summary
from auditor.authoring.schema import SCHEMA_FILE, schedule_schema
from auditor.authoring.toml_text import toml_value
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem
from auditor.core.text import listed
from auditor.core.tomlfile import validate
from auditor.rulebook.book import RuleBook
from auditor.rulebook.file import FORMAT, ScheduleFile
from auditor.rulebook.schedule import PERIOD, Gap, Schedule
from auditor.system.outputs import write_outputs

_DAY = timedelta(days=1)
_OPTIONS = {"key id": "ID", "key from": "--start", "key to": "--end"}


@dataclass(frozen=True)
class Draft:
    id: str
    base: Schedule
    start: date
    end: date | None
    proposal: bool
    supersedes: tuple[str, ...]
    # The rules that any schedule of the family lists.
    usual: frozenset[str]
    # A schedule that was really in force has rates of its own, so none is carried over unasked.
    carry_over: bool


def draft(book: RuleBook, name: str, base_name: str, start: date | None, end: date | None, *, proposal: bool) -> Draft:
    """A date that is not given follows from the gap that the schedule fills, or from the end of the one it extends."""
    base = book.get(base_name)
    taken = book.find(name)
    if taken and (taken.from_user or not taken.derived):
        raise _refusal("ID", f"'{name}' already names the schedule in {taken.file}", "Choose another name.")
    gap = _period_of(taken) if taken else book.gap_of(name)
    if gap and gap.family != base.family:
        nearest = book.of_family(gap.family)[-1].id
        raise _refusal("--from", f"{base.id} is for another service than {name}", f"Start from one such as {nearest}.")
    if gap:
        start, end = _dates_in_gap(gap, start, end)
    start = start or _successor_start(book, base, proposal=proposal)
    try:
        validate(ScheduleFile, {"format": FORMAT, "id": name, "from": start, "to": end}, "")
    except InputError as error:
        raise InputError(Problem("", _OPTIONS[p.where], p.message, p.cure) for p in error.problems) from None
    if end and end < start:
        raise _refusal("--end", f"{end} is before the start, {start}", "Correct the dates.")
    if not proposal and (
        rival := next((s for s in book.of_family(base.family) if s.start == start and not s.derived), None)
    ):
        raise _refusal("--start", f"{rival.id} also begins on {start}", "Give another date, or add --proposal.")
    before = book.in_force(base.family, Month.of(start - _DAY))
    ends = (before.id,) if isinstance(before, Schedule) and not proposal else ()
    usual = frozenset(rule for schedule in book.of_family(base.family) for rule in schedule.rules)
    in_gap = any(each.family == base.family and each.start <= start <= each.end for each in book.gaps)
    lacks_text = gap or (not proposal and (in_gap or book.notices_for(base.family, Month.of(start))))
    return Draft(name, base, start, end, proposal, ends, usual, carry_over=not lacks_text)


def _period_of(derived: Schedule) -> Gap:
    """A derived schedule stands in for a text that the book lacks, so a user may write it as one fills a gap."""
    return Gap(derived.family, (derived.id,), derived.start, derived.end or derived.start, derived.derived)


def _refusal(where: str, message: str, cure: str) -> InputError:
    return InputError([Problem("", where, message, cure)])


def _dates_in_gap(gap: Gap, start: date | None, end: date | None) -> tuple[date, date]:
    if len(gap.ids) > 1 and not (start and end):
        message = f"{listed(gap.ids)} share the period from {gap.start} to {gap.end}"
        cure = f"Give this one's dates with --start (the first day of a month) and --end. {gap.note}"
        raise _refusal("", message, cure)
    return start or gap.start, end or gap.end


def _successor_start(book: RuleBook, base: Schedule, *, proposal: bool) -> date:
    latest = base if proposal or base.proposal else book.of_family(base.family)[-1]
    if latest.end is None:
        raise _refusal("--start", f"is needed, since {latest.id} has no end", "Give the first day of a month.")
    return Month.of(latest.end).shift(1).first_day


def write_draft(made: Draft, folder: Path) -> Path:
    """Writes the file, and beside it the schema that it names."""
    path = folder / f"{made.id}.toml"
    if path.exists():
        raise InputError(
            [Problem(str(path), "", "already exists, and was left as it is", "Edit it, or remove it first.")]
        )
    schema = json.dumps(schedule_schema(), indent=1).encode()
    write_outputs(folder, {path.name: _text(made).encode(), SCHEMA_FILE: schema})
    return path


def _text(made: Draft) -> str:
    base = made.base
    known = catalogue()
    dated = [key for name, cited in base.rules.items() if PERIOD in known.rules[name].sets for key in cited]
    wording = "Proposed for service" if made.proposal else "In force"
    lines = [
        f"#:schema ./{SCHEMA_FILE}",
        f"# {made.id} has the rates and rules of {base.id}, but for what this file states. # begins a comment.",
        "# Check it with 'swpa-audit schedules lint --rules DIR', where DIR is this folder.",
        f"format = {FORMAT}",
        f'id = "{made.id}"',
        f'extends = "{base.id}"',
        f"title = {toml_value(base.title)}",
        "",
        "# The first day of a month, and the last day. Check both against the schedule's text.",
        f"from = {made.start}",
        f"to = {made.end}" if made.end else f"# to = {Month.of(made.start).shift(47).last_day}",
        "# The schedule that this one ends.",
        f"supersedes = {toml_value(made.supersedes)}",
        "# A proposal can be compared with other schedules, but never prices an audit.",
        f"proposal = {toml_value(made.proposal)}",
        f"# With false, each term of {base.id} is unconfirmed, and prices nothing, until you state it below.",
        f"carry_over = {toml_value(made.carry_over)}",
        "",
        f"# What {made.id} no longer has. List a section to drop it with its subsections, rates and rules.",
        f"# 'swpa-audit schedules show {base.id}' lists the sections. Single rules and terms can go too.",
        "[drop]",
        "provisions = []",
        "rules = []",
        "terms = []",
        "",
        f"# The rates and conditions of {base.id}. To state one, remove the # before its name and check the value.",
        "# One that changes on a date takes steps, the first from the day that the schedule begins:",
        f"#   name = {{ steps = [{{ from = {made.start}, value = 1.00 }},"
        f" {{ from = {Month.of(made.start).shift(12).first_day}, value = 1.10 }}] }}",
        "[terms]",
    ]
    for name, term in base.terms.items():
        about = f"## {known.terms[name].about} ({term.unit}; section {term.section})"
        lines += ["", about, f"# {name} = {toml_value(term.on(made.start))}"]
    lines += [
        "",
        "# Logic to add, with the sections that call for it. 'swpa-audit schedules rules' lists all.",
        "[rules]",
    ]
    for rule in known.rules.values():
        rivals = [name for name in base.rules if name != rule.name and set(known.rules[name].sets) & set(rule.sets)]
        if rivals and rule.name in made.usual and rule.name not in base.rules:
            lines += ["", f"## {summary([rule])}", f"## Drop {listed(rivals)} to use it."]
            lines.append(f"# {rule.name} = {toml_value(base.rules[rivals[0]])}")
    lines += ["", "# A section in your own words, as findings will cite it. {name} stands for the value of a term."]
    for key in dated:
        lines += [f"[sections.{toml_value(key)}]", f'provision = "{wording} {{{PERIOD}}}."']
    return "\n".join([*lines, ""])
