"""The lists of ancillary services: which go with every delivery, which with load, and which with generation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from auditor.authoring.importing.matching import Matching, Part
from auditor.authoring.importing.phrases import phrases
from auditor.authoring.importing.terms.evidence import Evidence, stated
from auditor.authoring.importing.terms.figures import figures
from auditor.core.charges import ANCILLARY_SERVICES, charge_name
from auditor.core.text import listed

# Only the operator of the balancing area can provide the first two.
_OTHERS_MAY_PROVIDE = ANCILLARY_SERVICES[2:]
# A service goes into the first list whose words its sentence has.
_LISTS = {
    "ancillary_with_every_delivery": r"\ba[il]{2} (?:hydro )?peaking|\b(?:for|with) all \w+ services",
    "ancillary_with_load": r"\bloads?\b",
    "ancillary_with_generation": r"generat",
}
_VERB = re.compile(r"\b(?:is|are|be) (?:only )?(?:available|offered|associated with)\b")
_LETTERS = re.compile(r"\(([a-f¢])\)(?: through \(([a-f¢])\))?")


def services_in(plain: str) -> list[tuple[int, str]]:
    """Each mention of an ancillary service, with its place."""
    mentions = phrases().mentions
    return sorted((found.start(), name) for name in ANCILLARY_SERVICES for found in re.finditer(mentions[name], plain))


@lru_cache(maxsize=1)
def priced_services(matching: Matching) -> list[str]:
    """Those that the rates name. One that they do not has ended only if its figures have gone too."""
    parts = matching.on(["ancillary", "excess"])
    named = {name for part in parts for _, name in services_in(part.passage.plain)}
    old = [
        name
        for name, term in matching.nearest.terms.items()
        if name.startswith(ANCILLARY_SERVICES) and term.unit[0] == "$"
    ]
    printed = [
        each for part in matching.on(["ancillary"]) for each in figures("{money}", part, 0, len(part.passage.plain), "")
    ]
    if len(printed) >= len(old):
        named |= {service for service in ANCILLARY_SERVICES for name in old if name.startswith(service)}
    return [service for service in ANCILLARY_SERVICES if service in named]


def service_lists(matching: Matching) -> dict[str, Evidence]:
    priced = priced_services(matching)
    found = _availability(matching.on(["availability"]), priced)
    for part in matching.on(["by_others"])[:1] or matching.on(["availability"])[:1]:
        found["ancillary_by_others"] = stated(part, tuple(name for name in _OTHERS_MAY_PROVIDE if name in priced))
    if evidence := _on_interconnections(matching):
        found["interconnection_ancillaries"] = evidence
    return found


def _availability(parts: Sequence[Part], priced: Sequence[str]) -> dict[str, Evidence]:
    members: dict[str, list[str]] = {name: [] for name in _LISTS}
    places: dict[str, tuple[Part, int, int]] = {}
    for part in parts:
        for services, start, end in _clauses(part, priced):
            if name := next(
                (name for name, words in _LISTS.items() if re.search(words, part.passage.plain[start:end])), ""
            ):
                members[name] += services
                places.setdefault(name, (part, start, end))
    if not parts:
        return {}
    unplaced = [name for name in priced if sum(name in each for each in members.values()) != 1]
    doubt = f"The text does not plainly say who takes {listed(charge_name(name).lower() for name in unplaced)}."
    found = {}
    for name, services in members.items():
        part, start, end = places.get(name, (parts[0], 0, 0))
        evidence = stated(
            part, tuple(each for each in ANCILLARY_SERVICES if each in services and each in priced), start, end
        )
        found[name] = replace(evidence, doubt=doubt) if unplaced else evidence
    return found


def _clauses(part: Part, priced: Sequence[str]) -> Iterator[tuple[list[str], int, int]]:
    """The services that each 'is available' speaks of, and the stretch that says for what."""
    plain = part.passage.plain
    named = services_in(plain)
    for letters in _LETTERS.finditer(plain):
        first = "abcdef".index(letters[1].replace("¢", "c"))
        last = "abcdef".index((letters[2] or letters[1]).replace("¢", "c"))
        named += [(letters.start(), name) for name in priced[first : last + 1]]
    for start, end in part.passage.sentences():
        for verb in _VERB.finditer(plain, start, end):
            stop = min((at for at, _ in named if verb.end() < at < end), default=end)
            yield [name for at, name in named if start <= at < verb.start()], verb.start(), stop
            start = verb.end()


def _on_interconnections(matching: Matching) -> Evidence | None:
    parts = matching.on(["ancillary", "availability", "ancillary_basis", "interconnection"])
    for part in parts:
        for start, end in part.passage.sentences():
            sentence = part.passage.plain[start:end]
            if "interconnection" in sentence and (named := services_in(sentence)):
                return stated(part, tuple(dict.fromkeys(name for _, name in named)), start, end)
    return next((stated(part, ()) for part in matching.on(["ancillary_basis"])), None)
