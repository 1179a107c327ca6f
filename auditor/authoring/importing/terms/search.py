"""Finds every term that a text gives, whether or not a rule will need it."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from auditor.audit.catalogue import catalogue
from auditor.authoring.importing.known import plain_heading
from auditor.authoring.importing.matching import Matching, Part
from auditor.authoring.importing.phrases import Way, phrases
from auditor.authoring.importing.terms.evidence import Evidence, from_figures, stated
from auditor.authoring.importing.terms.figures import figures
from auditor.authoring.importing.terms.services import service_lists
from auditor.authoring.importing.terms.tables import phase_in, rates_by_increment, seasons

PHASE = "regulation_adder_phase"
# By topic: the service that its rates are for, if it is always one, and the increment where none is stated.
_BY_INCREMENT = {
    "firm": ("firm", "monthly"),
    "nonfirm": ("nonfirm", "monthly"),
    "ancillary": ("", "monthly"),
    "excess": ("", "hourly"),
}
_BY_SEASON = {"capacity_overrun": ("overrun", "$/kW"), "losses": ("loss_shortfall", "$/kWh")}


def search(matching: Matching, begins: date, ends: date | None) -> dict[str, Evidence]:
    found = service_lists(matching)
    for topic, (service, usual) in _BY_INCREMENT.items():
        for parts in matching.familiar_first([topic]):
            found = rates_by_increment(parts, begins, service, usual) | found
    for topic, (prefix, unit) in _BY_SEASON.items():
        for parts in matching.familiar_first([topic]):
            found = seasons(parts, prefix, unit, begins) | found
    if phases := phase_in(matching.on(["regulation_adder"]), begins, ends):
        found[PHASE] = phases
    for name, ways in phrases().terms.items():
        if evidence := next(_by_ways(matching, ways, catalogue().terms[name].unit, begins), None):
            found[name] = evidence
    return {name: evidence for name, evidence in found.items() if name in catalogue().terms}


def may_be_absent(name: str) -> bool:
    """Whether a text that does not give the term simply has no such condition."""
    return name == PHASE or any(way.optional for way in phrases().terms.get(name, ()))


def _by_ways(matching: Matching, ways: Sequence[Way], unit: str, begins: date) -> Iterator[Evidence]:
    for parts in matching.familiar_first(ways[0].topics):
        for way in ways:
            stretches = list(_stretches(way, parts))
            found = [each for stretch in stretches for each in figures(way.finds, *stretch, unit) if way.finds]
            if way.choices:
                yield from _chosen(way, stretches)
            elif found and unit == "flag":
                yield stated(found[0].part, True, found[0].start, found[0].end)
            elif found:
                wholes = [(part, 0, len(part.passage.plain)) for part in parts if way.echoes]
                echoes = [each for whole in wholes for each in figures(way.echoes, *whole, unit) if each not in found]
                scope = next(start for part, start, _ in stretches if part is found[0].part)
                yield from_figures(found, unit, begins, scope, echoes)
    if ways[0].otherwise is not None:
        yield from (stated(part, ways[0].otherwise) for part in matching.on(ways[0].topics))


def _stretches(way: Way, parts: Sequence[Part]) -> Iterator[tuple[Part, int, int]]:
    for part in parts:
        plain = part.passage.plain
        if re.search(way.heading, plain_heading(part.heading)) and (after := re.search(way.after, plain)):
            until = re.compile(way.until).search(plain, after.end()) if way.until else None
            yield part, after.end(), until.start() if until else len(plain)


def _chosen(way: Way, stretches: Sequence[tuple[Part, int, int]]) -> Iterator[Evidence]:
    for part, start, end in stretches:
        searched = {
            name: re.compile(words).search(part.passage.plain, start, end) for name, words in way.choices.items()
        }
        if found := {name: match.span() for name, match in searched.items() if match}:
            yield stated(part, tuple(found), min(found.values())[0], max(found.values())[1])
