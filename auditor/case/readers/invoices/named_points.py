"""The point that a line's wording names, as in 'Transformation - North Sub', with or without a contract's list."""

import re

from auditor.case.readers.layout.names import Points, spelling
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.wording import charge_of, is_outside_schedules, says_something, speaks_of_a_charge

# Billed for each point. On a line of any other charge, a name that is no point may be that of a reservation or a sale.
BY_POINT = ("transformation", "power_factor")

_PLACE = r"sub(?:station|sta|stn)?|s/s|station|switchyard|tap|pod|(?:delivery|metering) point|point of delivery"
_PLACE_WORDS = re.compile(rf"(?<![^\W_])(?:{_PLACE}|[0-9./]+ ?kv)(?![^\W_])\.?", re.IGNORECASE)
_LABEL = re.compile(
    r"\W*(?:(?:delivery|metering|service) )?(?:point(?: of delivery)?|pod|location|site)\b\W*", re.IGNORECASE
)
# Beside the name of a charge, these make the line another thing than that charge at some place.
_NO_PLACE = re.compile(
    r"\b(?:study|studies|equipment|upgrades?|install\w*|repairs?|mainten\w*|construct\w*|rental|lease|test\w*|discounts?"
    r"|surcharges?|waive\w*|deposits?|losses|minimum|other|misc\w*|total|ratchet\w*|annual|special|additional|advance"
    r"|extra|peak|metered|see|note|attached|void|revised|disputed?|settlement|admin\w*|facilit\w*|costs?|usage)\b",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\s,:;()\[\]–—-]+(?:-[0-9]+\b)?")
_MOST_WORDS = 4


def without_place_words(text: str) -> str:
    return _PLACE_WORDS.sub(" ", text)


def _key(name: str) -> str:
    return squashed(without_place_words(name)) or squashed(name)


class NamedPoints:
    """Where no contract lists the points, each is spelt as it was first met."""

    def __init__(self, points: Points) -> None:
        self.points = points
        self._met: dict[str, str] = {}
        keys = [_key(name) for name in points.ids or ()]
        self._listed = {key: name for key, name in zip(keys, points.ids or (), strict=True) if keys.count(key) == 1}

    def named(self, name: str) -> str | None:
        """The point that a name stands for. 'North Sub' and 'NORTH SUBSTATION' are one place."""
        if self.points.ids is None and not self.points.meter(name):
            return self._met.setdefault(_key(name), name.strip())
        return self.points.named(name) or self._listed.get(_key(name))

    def in_wording(self, wording: str) -> tuple[str, str] | None:
        """The point, and the rest of the wording, if the rest names a charge."""
        if charge_of(wording) or not re.search(r"\w\W+\w", wording):
            return None
        if (name := self.points.only_one_in([wording])) and (point := self.points.named(name)):
            rest = without_place_words(re.sub(spelling(name), " ", wording.casefold()))
            if charge_of(rest):
                return point, rest
        for name, rest in _cuts(wording):
            charge = charge_of(rest)
            if charge and (point := self._as_point(name, charge, rest)):
                return point, rest
        return None

    def in_heading(self, heading: str) -> str | None:
        """The point of a heading that names nothing else, as 'Delivery point: North' and 'NORTH SUBSTATION' do."""
        label = _LABEL.match(heading)
        name = heading[label.end() :] if label else heading
        name = re.sub(r"\(?[0-9./]+ ?(?i:kv)\)?", "", name).strip(" :-,")
        placed = bool(label or _PLACE_WORDS.search(name))
        if not _is_name(name) or (self.points.ids is None and not placed and _key(name) not in self._met):
            return None
        return self.named(name)

    def within(self, text: str) -> str | None:
        """The point that a heading names, alone or beside a charge."""
        found = self.in_wording(text)
        name = self.points.only_one_in([text])
        return found[0] if found else name and self.points.named(name)

    def _as_point(self, name: str, charge: str, rest: str) -> str | None:
        """A charge that is billed by point has to name one that is listed, if any are."""
        placed = _is_name(name) and bool(_PLACE_WORDS.search(rest) or _PLACE_WORDS.search(name))
        if self.points.ids is not None:
            return self.named(name) or (name if placed and charge not in BY_POINT else None)
        return (
            self.named(name) if placed or _key(name) in self._met or (charge in BY_POINT and _is_name(name)) else None
        )


def _is_name(name: str) -> bool:
    bare = without_place_words(name).strip()
    if not bare or len(bare.split()) > _MOST_WORDS or _NO_PLACE.search(bare) or is_outside_schedules(bare):
        return False
    proper = bare[0].isupper() or bare != name.strip()
    return proper and not speaks_of_a_charge(bare)


def _cuts(wording: str) -> list[tuple[str, str]]:
    """Each run of words that could be a name, with the wording less that run. The shortest come first."""
    words = list(_WORD.finditer(wording[:200]))
    telling = [n for n, word in enumerate(words) if says_something(word[0]) and word[0].lower() != "monthly"]
    spans = [(first, last) for first in telling for last in telling if 0 <= last - first <= _MOST_WORDS]
    cuts = []
    for first, last in sorted(spans, key=lambda span: span[1] - span[0]):
        start = words[first].start()
        end = words[last].end()
        # A number tells one substation from another, where it is no voltage, year or quantity.
        if number := re.match(r"(?i) (?:no\. ?|# ?)?[0-9]{1,2}(?![0-9./,-]| ?[km][vw])", wording[end:]):
            end += number.end()
        cuts.append((wording[start:end], f"{wording[:start]} {wording[end:]}"))
    return cuts
