"""Imports each official text with its own file taken out of the book, and compares the result with that file.

    python scripts/leave_one_out.py DIR [--details]

DIR holds the official texts. Those that show no slip of a scanner count as clean, and are also
 set as PDFs and imported from those.
Exits 1 if a term or a date is wrong and not flagged, or if a term of a clean text is not right.
"""

import argparse
import html
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from auditor.audit.catalogue import load_book
from auditor.authoring.importing.draft import Draft, Overrides, draft
from auditor.authoring.importing.known import Known
from auditor.authoring.importing.text.formats import file_text
from auditor.authoring.importing.text.notice import schedule_texts
from auditor.authoring.lint.arithmetic import days_of_change
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import Schedule, Term
from auditor.rulebook.texts.plain_text import plain_lines


@dataclass(frozen=True)
class Outcome:
    """`verdict` is right, flagged or wrong. `kind` is term, date, rule or section."""

    kind: str
    name: str
    verdict: str
    detail: str = ""


def imported_without_itself(path: Path, shipped: Schedule) -> Draft:
    """Its proposal and the schedules derived from it go too. The book keeps what it knows of names and dates."""
    book = load_book()
    own = shipped.extends if shipped.proposal else shipped.id
    others = [each for each in book.schedules if each.id != own and not each.proposal]
    [text] = schedule_texts(file_text(path))
    rest = RuleBook(others, book.gaps)
    return draft(text, rest, Known(each for each in others if not each.derived), Overrides(proposal=shipped.proposal))


def outcomes(made: Schedule, shipped: Schedule) -> Iterator[Outcome]:
    for name in dict.fromkeys([*shipped.terms, *made.terms]):
        ours = made.terms.get(name)
        theirs = shipped.terms.get(name)
        if theirs and not ours and theirs.steps[0].source:
            # The text does not print it.
            continue
        is_right = bool(ours and theirs) and _values(ours, shipped, theirs) == _values(theirs, shipped, ours)
        verdict = "flagged" if ours and ours.unconfirmed else "right" if is_right else "wrong"
        detail = f"{_values(ours, shipped)} for {_values(theirs, shipped)}. {ours.unconfirmed if ours else ''}"
        yield Outcome("term", name, verdict, detail)
    # A renamed schedule prints the first day of the one that it continues, which may be derived from it.
    starts = {
        shipped.start,
        *(each.start for each in load_book().schedules if each.derived and each.extends == shipped.id),
    }
    is_doubted = bool(made.sections["Effective"].unconfirmed)
    yield Outcome(
        "date", "from", "flagged" if is_doubted else "right" if made.start in starts else "wrong", str(made.start)
    )
    for name in dict.fromkeys([*shipped.rules, *made.rules]):
        yield Outcome("rule", name, "right" if (name in shipped.rules) == (name in made.rules) else "wrong")
    for key, section in made.sections.items():
        yield Outcome("section", key, "flagged" if section.unconfirmed else "right", section.unconfirmed)


def _values(term: Term | None, shipped: Schedule, other: Term | None = None) -> list[object]:
    """On each day of the schedule's period on which either term changes."""
    days = days_of_change(filter(None, (term, other)), shipped.start)
    values = [term.on(day) for day in days] if term else []
    return [sorted(value) if isinstance(value, tuple) else value for value in values]


def as_pdf(text: str) -> bytes:
    """Set in a proportional face with page numbers, with its tables as tables."""
    from weasyprint import HTML

    blocks = []
    for line in filter(None, plain_lines(text)):
        cells = "".join(f"<td>{html.escape(cell)}</td>" for cell in line.split(" | "))
        blocks.append(f"<table><tr>{cells}</tr></table>" if " | " in line else f"<p>{html.escape(line)}</p>")
    style = "@page { margin: 1in; @bottom-center { content: counter(page) } } td { padding-right: 1em }"
    return bytes(HTML(string=f"<style>{style}</style>{''.join(blocks)}").write_pdf())


def trials(folder: Path, scratch: Path) -> Iterator[tuple[str, Path, list[Outcome]]]:
    book = load_book()
    for path in sorted(folder.glob("*.txt")):
        if shipped := book.find(re.sub(r"\.scan$", "", path.stem)):
            made = imported_without_itself(path, shipped)
            yield "scans" if made.is_scan else "clean texts", path, list(outcomes(made.schedule, shipped))
            if not made.is_scan:
                pdf = scratch / f"{path.stem}.pdf"
                pdf.write_bytes(as_pdf(path.read_text(encoding="utf-8")))
                yield "clean texts as PDF", pdf, list(outcomes(imported_without_itself(pdf, shipped).schedule, shipped))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("texts", metavar="DIR", type=Path)
    parser.add_argument("--details", action="store_true", help="also list all that is flagged")
    arguments = parser.parse_args()
    counts: dict[str, Counter[tuple[str, str]]] = {}
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for group, path, results in trials(arguments.texts, Path(scratch)):
            counts.setdefault(group, Counter()).update([("text", "right"), *((r.kind, r.verdict) for r in results)])
            for each in results:
                if each.verdict == "wrong" or (arguments.details and each.verdict == "flagged"):
                    print(f"{path.name}: {each.kind} {each.name} is {each.verdict}. {each.detail}")
                allowed = ("right", "flagged") if group == "scans" else ("right",)
                failed |= each.kind in ("term", "date") and each.verdict not in allowed
    for group, count in sorted(counts.items()):
        print(f"{count['text', 'right']} {group}")
        for kind in ("term", "date", "rule", "section"):
            print(f"  {kind}s: " + ", ".join(f"{count[kind, each]} {each}" for each in ("right", "flagged", "wrong")))
    return int(failed or not counts)


if __name__ == "__main__":
    sys.exit(main())
