"""Points and products, as cells, headings, titles and file names spell them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from auditor.case.questions import Choice, Question
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.units import without_unit
from auditor.case.terms.files import CONTRACT
from auditor.core.errors import suggest

_PRODUCTS = {
    "supplemental": "supp?(?:l|lement(?:al|ary)?)?(?:peaking)?",
    "peaking": "(?:federal|firm|hydro)*(?:peaking|pkg)",
    "excess": "excess",
    "non_federal": "nonfed(?:eral)?",
    "secondary": "secondary(?:transmission)?",
    "generation": "(?:internal|own|local|customer)?(?:nonfederal)?gen(?:eration)?",
    "losses": "(?:real)?(?:returned)?loss(?:es)?(?:returns?|returned|inkind|payback)?",
}
_PLAIN_WORDS = {"hourly", "daily", "for", "in", "product", "swpa", *MONTH_NAMES}


@lru_cache(maxsize=1 << 10)
def product_named(text: str) -> str | None:
    key = re.sub("energy|power|service|scheduled|schedules?|[0-9]", "", squashed(without_unit(text[:100])))
    return next((product for product, pattern in _PRODUCTS.items() if re.fullmatch(pattern, key)), None)


def product_in(text: str) -> str | None:
    """The product that a title or a file's name gives, as in 'Peaking schedule for July 2025'."""
    words = re.findall(r"[^\W\d_]+", without_unit(text[:200]))
    return product_named(" ".join(word for word in words if word not in _PLAIN_WORDS))


def spelling(name: str) -> str:
    """A pattern for a name within a longer text, whatever stands between its words."""
    words = map(re.escape, re.findall(r"[^\W_]+", name.casefold()) or [name])
    return r"(?<![^\W_])" + r"[\W_]*".join(words) + (r"(?![^\W_])" if name[-1:].isdigit() else r"(?![^\W\d_])")


def places_in_name(log: FileLog) -> list[str]:
    """The parts of a file's name that could say what it holds, innermost first."""
    parts = log.name.removeprefix(log.journal.prefix).split("/")
    stems = [re.sub(r"\.[A-Za-z]{3,4}$", "", part) for part in reversed(parts)]
    return [stem for stem in stems if stem.lower() != log.table] + [log.sheet] * bool(log.sheet)


class Points:
    """`ids` is None where the contract could not be read; any name then passes, so that no fault is told twice."""

    def __init__(self, ids: Sequence[str] | None, meter_ids: Mapping[str, str]) -> None:
        self.ids = ids
        self._own = {squashed(name): name for name in ids or ()} | {name: name for name in ids or ()}
        self.meters = {_meter_key(meter): self._own.get(squashed(point), point) for meter, point in meter_ids.items()}
        self._spelt = {**{meter: self.meters[_meter_key(meter)] for meter in meter_ids}, **{i: i for i in ids or ()}}

    def named(self, text: str) -> str | None:
        text = text.strip()
        found = self._own.get(text) or self.meters.get(_meter_key(text)) or self._own.get(squashed(text))
        return found or (text if self.ids is None else None)

    def meter(self, text: str) -> str:
        """The name as one of the user's meter ids, or '' if it is not one."""
        return key if (key := _meter_key(text)) in self.meters else ""

    def mentioned(self, text: str) -> list[str]:
        """The names of points and meters within a text. NORTH 2 does not mention NORTH as well."""
        if squashed(text) in self._own or self.meter(text):
            return [text]
        rest = text[:500].casefold()
        found = []
        for name in sorted(self._spelt, key=len, reverse=True):
            # So short a name would be met by chance, as in a date.
            if len(name) > (2 if name.isdigit() else 1):
                rest, count = re.subn(spelling(name), " ", rest)
                found += [name] * bool(count)
        return found

    def only_one_in(self, texts: Iterable[str]) -> str | None:
        """The name in the first of these texts that mentions any, unless it mentions two points."""
        found = next(filter(None, map(self.mentioned, texts)), [])
        return found[0] if len(set(map(self.named, found))) == 1 else None

    def report_unknown(self, log: FileLog, where: str | int, name: str, heading: str = "") -> None:
        """`heading` is that of the column that holds the name, if its rows could be left out."""
        near = suggest(name[:100], self.ids or ())
        name = name.strip()[:100]
        choices = [Choice(f"it is at {point}", {name: point}, section="meter_ids") for point in self.ids or ()]
        if heading:
            choices.append(Choice("its rows are to be left out", {"codes": {heading: {name: "omit"}}}))
        advice = near if near.startswith("Did") else f"If it is another point, add it under [[points]] in {CONTRACT}."
        question = Question(f"Which point is {quoted(name)}?", tuple(choices), advice=advice)
        log.problem("an unknown point", where, f"{quoted(name)} is not a point of the contract", question)


def _meter_key(text: str) -> str:
    """A sheet drops the zeros before a meter's number."""
    return squashed(text).lstrip("0")
