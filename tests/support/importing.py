"""Imports texts for tests, and edits them first."""

from pathlib import Path

from auditor.audit.catalogue import load_book
from auditor.authoring.importing.run import Overrides, import_schedules

INVENTED = (Path(__file__).parent / "texts" / "P-27.txt").read_text(encoding="utf-8")


def saved(folder, content, name="notice.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def imported(folder, content, **overrides):
    """The schedules as a later command reads them from folder/rules."""
    result = import_schedules(saved(folder, content), folder / "rules", Overrides(**overrides), overwrite=True)
    book = load_book(folder / "rules")
    return [book.get(written.id) for written in result.written]


def edited(text, *pairs):
    for old, new in pairs:
        assert old in text, old
        text = text.replace(old, new)
    return text


def with_section(text, first, following, replacement=""):
    """With the sections from `first` up to `following` replaced. An empty `following` is the end of the text."""
    start = text.index(f"\n{first}. ")
    end = text.index(f"\n{following}. ", start + 1) if following else len(text)
    return f"{text[:start]}\n{replacement}{text[end:]}"


def values(schedule):
    """The confirmed terms on the first day."""
    return {name: term.on(schedule.start) for name, term in schedule.terms.items() if not term.unconfirmed}
