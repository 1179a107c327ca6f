"""Parts the words and figures that a scan has run together, as in '2,646,200kWh$0.0087' or 'TOTALDUE'."""

import re
from functools import lru_cache

from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.core.charges import CHARGES

_MONTH = "|".join(MONTH_NAMES)
_SEAMS = re.compile(
    r"(?<=[^-−–(\s])(?<!US)(?=[-(]?\$)"
    r"|(?<=[0-9])(?=(?i:[km]w))|(?<=[kKM][wW])(?=[0-9@x×])|(?<=[kKM][wW][hH])(?=[0-9@x×])"
    r"|(?<=[a-z]{2})(?=[A-Z0-9])|(?<=[A-Za-z][:.])(?=[A-Z0-9])|(?<=[0-9],)(?=(?:19|20)[0-9]{2}\b)"
    r"|(?<=[0-9])(?=to|through|thru)"
)
_DATED = re.compile(rf"((?:{_MONTH}))([0-9]{{1,4}}\b.*)", re.IGNORECASE)
_ON_BILLS = (
    "total subtotal amount due invoice bill billing number no date month period service services charge charges current"
    " previous balance payment received forward description quantity rate unit price schedule delivery point hydro"
    " demand adjustment frequency response voltage control system operating integration late fee for of in to this pay"
    " please credit memo"
)
_WORDS = frozenset(re.findall("[a-z]+", " ".join((*CHARGES.values(), _ON_BILLS, *MONTH_NAMES)).lower()))


def parted(text: str) -> list[str]:
    """The parts, which put together give the text again."""
    parts: list[str] = []
    for part in filter(None, _SEAMS.split(text)):
        for letters in filter(None, re.split(r"(?<=[A-Za-z]{4})(?=[0-9])", part, maxsplit=1)):
            dated = _DATED.fullmatch(letters)
            parts += dated.groups() if dated else _known_words(letters) or [letters]
    return parts


@lru_cache(maxsize=1 << 10)
def _known_words(text: str) -> tuple[str, ...]:
    """The words of a bill that make up the whole text, if any do."""
    if text.lower().rstrip(":.,#") in _WORDS:
        return (text,)
    for cut in range(len(text) - 2, 1, -1) if len(text) < 60 else ():
        if text[:cut].lower() in _WORDS and (rest := _known_words(text[cut:])):
            return (text[:cut], *rest)
    return ()
