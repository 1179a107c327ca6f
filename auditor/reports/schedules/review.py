"""What `schedules import`, `review` and `confirm` print."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rich.console import Group as Lines

from auditor.authoring.diff import summary
from auditor.authoring.importing.run import Written
from auditor.authoring.lint.arithmetic import arithmetic_remarks
from auditor.authoring.review import Review, SectionRow, TermRow
from auditor.core.charges import CHARGES, charge_name
from auditor.core.text import counted, listed
from auditor.reports.schedules.terminal import indented
from auditor.reports.shared.console import PlainConsole, styled, table

# A longer passage is cut short here. The schedule file holds it whole.
_LONGEST_PASSAGE = 900
_VALUE_WIDTH = 12


def review_document(review: Review) -> dict[str, Any]:
    schedule = review.schedule
    return {
        "schedule": schedule.id,
        "family": schedule.family,
        "from": str(schedule.start),
        "to": schedule.end and str(schedule.end),
        "proposal": schedule.proposal,
        "nearest": review.old and review.old.id,
        "unconfirmed": review.open,
        "terms": [asdict(row) for row in review.terms],
        "sections": [asdict(row) for row in review.sections],
        "rules": [
            {"old": [rule.name for rule in change.old], "new": [rule.name for rule in change.new]}
            for change in review.rules
        ],
    }


def print_import(reviews: Sequence[tuple[Written, Review]], folder: Path, *, every_term: bool) -> None:
    console = PlainConsole()
    for count, (written, review) in enumerate(reviews):
        if count:
            console.print()
        _print_head(console, review)
        console.print(f"Wrote {written.path}.", soft_wrap=True)
        for note in written.notes:
            console.print(note)
        _print_body(console, review, folder, every_term=every_term, gone=written.gone)
    pairs = [(review.old.id, review.schedule.id) for _, review in reviews if review.old]
    if pairs := [(old, new) for old, new in pairs if old != new]:
        old, new = (",".join(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
        console.print()
        console.print("To see what it would cost:")
        _command(console, f"compare CASE --old {old} --new {new}", folder)


def print_review(review: Review, folder: Path, *, every_term: bool) -> None:
    console = PlainConsole()
    _print_head(console, review)
    _print_body(console, review, folder, every_term=every_term)


def print_confirmed(review: Review, path: Path, names: Sequence[str]) -> None:
    console = PlainConsole()
    for row in review.terms:
        if row.name in names:
            console.print(f"{row.name} is {row.new} ({row.unit}).")
    for remark in arithmetic_remarks(review.schedule):
        if remark.fails:
            console.print(styled(f"Check this: {remark.problem}", "yellow"))
    terms = [row.name for row in review.terms if row.unconfirmed]
    left = listed([*terms, *(f"section {row.key}" for row in review.sections)])
    console.print(f"Wrote {path}. {f'Still unconfirmed: {left}.' if left else 'Nothing is left unconfirmed.'}")


def _print_head(console: PlainConsole, review: Review) -> None:
    schedule = review.schedule
    console.print(styled(f"{schedule.id}: {schedule.title}", "bold"))
    standing = "A proposal," if schedule.proposal else "In force"
    console.print(f"{standing} {schedule.period}.{f' Compared with {review.old.id}.' if review.old else ''}")


def _print_body(
    console: PlainConsole, review: Review, folder: Path, *, every_term: bool, gone: Sequence[str] = ()
) -> None:
    shown = [row for row in review.terms if every_term or row.changed or row.unconfirmed]
    if shown:
        made = table(("Term", "Old", "New", "Passage"), ())
        made.columns[0].no_wrap = True
        made.columns[1].max_width = made.columns[2].max_width = _VALUE_WIDTH
        for row in shown:
            made.add_row(row.name, row.old or "none", _new_value(row), _passage(row))
        console.print()
        console.print(made)
    if hidden := len(review.terms) - len(shown):
        console.print()
        console.print(f"{counted(hidden, 'term')} unchanged. --all lists every term with its passage.")
    _print_logic(console, review, gone)
    for section in review.sections:
        _print_section(console, section)
    _print_next(console, review, folder)


def _new_value(row: TermRow) -> Lines:
    return Lines(styled(row.new or "not given"), *([styled("unconfirmed", "bold yellow")] if row.unconfirmed else []))


def _passage(row: TermRow) -> Lines:
    lines = [styled(f"{_place(row.section)}: {row.passage}" if row.passage else _place(row.section))]
    return Lines(*lines, *([styled(row.unconfirmed, "yellow")] if row.unconfirmed else []))


def _place(key: str) -> str:
    return f"§{key}" if key[:1].isdigit() else key


def _print_logic(console: PlainConsole, review: Review, gone: Sequence[str]) -> None:
    if review.old and gone:
        outermost = [key for key in gone if key.rpartition(".")[0] not in gone]
        headed = (f"§{key} {review.old.sections[key].heading}" if key[0].isdigit() else key for key in outermost)
        console.print()
        console.print(f"Gone since {review.old.id}: {'; '.join(headed)}.")
    if review.rules:
        console.print()
        console.print(styled("Logic", "bold"))
    if dropped := [rule.name for change in review.rules if not change.new for rule in change.old]:
        indented(console, f"Dropped: {listed(dropped, 99)}.")
    for change in review.rules:
        if change.new:
            where = listed(citation.place for citation in change.citations[1][:1])
            indented(console, f"{change.how.capitalize()}, {where}: {change.name}. {summary(change.new)}")


def _print_section(console: PlainConsole, row: SectionRow) -> None:
    console.print()
    console.print(styled(f"To confirm: {_place(row.key)}{'' if row.heading == row.key else f' {row.heading}'}", "bold"))
    indented(console, row.unconfirmed, "yellow")
    passage = row.passage if len(row.passage) <= _LONGEST_PASSAGE else f"{row.passage[:_LONGEST_PASSAGE]} …"
    indented(console, f"Changed words: {row.changed_words}" if row.changed_words else f"Text: {passage}")
    indented(
        console, f"It is audited as: {row.provision}" if row.rules else "No rule encodes it, so it prices nothing."
    )
    if row.governs:
        is_every = len(row.governs) == len(CHARGES)
        names = "any charge" if is_every else listed((charge_name(charge).lower() for charge in row.governs), 99)
        indented(
            console,
            f"Until it is confirmed, no bill is accused on: {names}.",
        )


def _print_next(console: PlainConsole, review: Review, folder: Path) -> None:
    console.print()
    if not review.open:
        console.print("Nothing needs confirming.")
        return
    terms = [f"{row.name}=VALUE" for row in review.terms if row.unconfirmed]
    sections = [f"--section {_argument(row.key)}" for row in review.sections]
    counts = listed(counted(len(each), noun) for each, noun in ((terms, "term"), (sections, "section")) if each)
    pricing = " An unconfirmed term prices nothing; its name alone confirms the new value shown." if terms else ""
    console.print(f"{counts} to confirm.{pricing} When you have checked the text:")
    _command(console, " ".join(["schedules confirm", review.schedule.id, *terms[:3], *sections[:3]]), folder)


def _command(console: PlainConsole, words: str, folder: Path) -> None:
    console.print(f"  swpa-audit {words} --rules {_argument(str(folder))}", soft_wrap=True)


def _argument(text: str) -> str:
    """Double quotes serve in every shell, unless the text holds something that one of them would expand."""
    if all(letter.isalnum() or letter in "._-/\\:" for letter in text):
        return text
    return shlex.quote(text) if any(letter in '"$`!%' for letter in text) else f'"{text}"'
