"""Our own words for each section: those of a known section that says the same, or else those of its rules."""

import re
from collections.abc import Mapping

from auditor.audit.catalogue import catalogue
from auditor.authoring.diff import is_same_value, summary
from auditor.authoring.importing.known import DEFINITIONS, EFFECTIVE, KnownSection
from auditor.authoring.importing.logic import Logic
from auditor.authoring.importing.matching import Matching, Part
from auditor.authoring.importing.phrases import phrases
from auditor.rulebook.schedule import PERIOD, PLACEHOLDER, Section, Term

_SCHEDULE_NAME = re.compile(r"\b[A-Z]{1,5}-\d\d[A-Z]?\b")
_LITERAL_FIGURE = re.compile(r"\$\d[\d.,]*\d|\b(?:19|20)\d\d\b")
# A section that holds less of a known one's wording says less than that one's provision does.
_HOLDS = 0.55


def stated_section(
    part: Part, matching: Matching, logic: Logic, terms: Mapping[str, Term], *, is_changed: bool
) -> Section:
    relatives = matching.relatives(part)
    heading = part.heading or next((each.schedule.sections[each.key].heading for each in relatives[:1]), part.key)
    if part.topic == EFFECTIVE:
        return Section(heading, f"Its period runs {{{PERIOD}}}.")
    for known in () if is_changed else relatives:
        if provision := _fitting_provision(known, part, logic, terms):
            section = known.schedule.sections[known.key]
            return Section(heading, provision, section.coverage, section.reason)
    rules = [catalogue().rules[name] for name, cited in logic.rules.items() if part in cited]
    rules = [rule for rule in rules if not rule.corroborates]
    figures = [_statement(name, term) for name, term in terms.items() if term.section == part.key]
    if rules or figures:
        return Section(heading, " ".join(filter(None, (summary(rules), *figures))))
    if not part.has_body:
        return Section(heading, "Heads the sections under it.")
    if part.topic == DEFINITIONS:
        reason = "A definition, which sets no amount and no duty of its own."
        return Section(heading, "Gives the meaning of a term that the schedule uses.", "not_checkable", reason)
    return Section(heading, "See the official text.", "not_checkable", "No rule encodes this section.")


def _statement(name: str, term: Term) -> str:
    unit = term.unit.replace("$/", "per ").replace("%", "percent")
    is_measure = term.unit.startswith(("$/", "k", "%")) or term.unit in ("days", "hours", "months")
    return f"{catalogue().terms[name].about.rstrip('.')}: {{{name}}}{f' {unit}' if is_measure else ''}."


def _fitting_provision(known: KnownSection, part: Part, logic: Logic, terms: Mapping[str, Term]) -> str:
    """The known section's provision, unless it tells of a rule, a condition or a figure that the new one lacks."""
    provision = known.schedule.sections[known.key].provision
    chosen_here = [name for name, cited in logic.rules.items() if part in cited and name in phrases().rules]
    conditions = {name for name, term in known.schedule.terms.items() if term.section == known.key}
    conditions |= {name for name, term in terms.items() if term.section == part.key}
    named = _SCHEDULE_NAME.findall(part.passage.printed)
    fits = (
        known.fingerprint.share_in(part.fingerprint) >= _HOLDS
        and all(name in logic.rules for name in known.rules if name in phrases().rules)
        and all(name in known.schedule.rules for name in chosen_here)
        and all(name in terms for name in PLACEHOLDER.findall(provision))
        and all(_wording_holds(known.schedule.terms.get(name), terms.get(name), name, provision) for name in conditions)
        and all(figure in part.passage.printed for figure in _LITERAL_FIGURE.findall(provision))
        and (bool(named) or not _SCHEDULE_NAME.search(provision))
    )
    return _SCHEDULE_NAME.sub(lambda _: named[0], provision) if fits else ""


def _wording_holds(old: Term | None, new: Term | None, name: str, provision: str) -> bool:
    """A provision quotes its figures, but puts a flag or a list into words of its own."""
    if old is None or new is None:
        return False
    return f"{{{name}}}" in provision or is_same_value(old.steps[-1].value, new.steps[-1].value)
