"""An imported schedule as a file that a person can read and edit."""

import textwrap
from collections.abc import Mapping

from auditor.audit.catalogue import catalogue
from auditor.authoring.importing.draft import Draft
from auditor.authoring.schema import SCHEMA_FILE
from auditor.authoring.toml_text import toml_value
from auditor.core.text import printable
from auditor.rulebook.file import FORMAT
from auditor.rulebook.schedule import Section, Term


def file_content(made: Draft, source: str) -> str:
    """`source` names the file that the text came from."""
    schedule = made.schedule
    opening = [
        f"Imported from {source}. It inherits nothing: each term stands beside the passage that gives it.",
        "A term that is marked unconfirmed prices nothing, and a section so marked accuses no bill.",
        f"'swpa-audit schedules review {schedule.id} --rules DIR' lists them, and 'schedules confirm' settles them.",
        *made.notes,
    ]
    lines = [f"#:schema ./{SCHEMA_FILE}"]
    lines += [f"# {line}" for note in opening for line in textwrap.wrap(printable(note), 116)]
    lines += _pairs(
        {
            "format": FORMAT,
            "id": schedule.id,
            "family": schedule.family,
            "title": schedule.title,
            "from": schedule.start,
            "to": schedule.end,
            "proposal": schedule.proposal or None,
            "replaces": made.replaces or None,
            "supersedes": schedule.supersedes or None,
            "aliases": schedule.aliases or None,
            "nearest": schedule.nearest,
            "published": schedule.published,
        }
    )
    for doubt in schedule.doubts:
        entry = {"from": doubt.start, "to": doubt.end, "note": doubt.note, "successor_likely": doubt.successor_likely}
        lines += ["", "[[doubts]]", *_pairs(entry)]
    for known in schedule.adder_adjustments:
        entry = {"from": known.start, "to": known.end, "source": known.source, "doubt": known.doubt}
        lines += ["", "[[adder_adjustments]]", *_pairs({"adjustment": known.adjustment, **entry})]
    lines += ["", "[rules]", *_pairs(dict(schedule.rules))]
    for name, term in schedule.terms.items():
        lines += ["", f"[terms.{name}]  # {catalogue().terms[name].about}", *_term(term)]
    for key, section in schedule.sections.items():
        lines += ["", f"[sections.{toml_value(key)}]", *_section(key, section)]
    return "\n".join([*lines, ""])


def _pairs(values: Mapping[str, object]) -> list[str]:
    return [f"{key} = {toml_value(value)}" for key, value in values.items() if value is not None and value != ""]


def _term(term: Term) -> list[str]:
    first = term.steps[0]
    steps = [
        {"from": step.start, "value": step.value, **({"source": step.source} if step.source else {})}
        for step in term.steps
    ]
    stated: dict[str, object] = {"steps": steps} if first.start else {"value": first.value}
    evidence = {"unit": term.unit, "section": term.section, "passage": term.passage, "unconfirmed": term.unconfirmed}
    return _pairs({**stated, **evidence})


def _section(key: str, section: Section) -> list[str]:
    return _pairs(
        {
            "heading": "" if section.heading == key else section.heading,
            "provision": section.provision,
            "coverage": "" if section.coverage == "encoded" else section.coverage,
            "reason": section.reason,
            "unconfirmed": section.unconfirmed,
            "governs": section.governs if section.unconfirmed else None,
            "passage": section.passage,
        }
    )
