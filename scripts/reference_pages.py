"""Writes the manual's reference pages from the rule book and the examples."""

import sys
from pathlib import Path

from pages.coverage import coverage
from pages.interpretations import interpretations
from pages.rules import rules
from pages.timeline import timeline

from auditor.audit.catalogue import load_book
from auditor.rulebook.book import RuleBook

DOCS = Path(__file__).resolve().parent.parent / "docs"
NOTICE = "<!-- Written from the rule book by `python scripts/reference_pages.py`. Edit rules/, not this page. -->"
PAGES = {f"{page.__name__}.md": page for page in (timeline, coverage, interpretations, rules)}


def page_text(name: str, book: RuleBook) -> str:
    return "\n\n".join([NOTICE, *PAGES[name](book)]) + "\n"


def main() -> None:
    book = load_book()
    for name in PAGES:
        (DOCS / name).write_text(page_text(name, book), encoding="utf-8", newline="\n")
        sys.stdout.write(f"Wrote docs/{name}\n")


if __name__ == "__main__":
    main()
