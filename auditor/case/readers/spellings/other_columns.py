"""Whether a column that no reader knows could change what the others mean."""

import re
from collections.abc import Collection

from auditor.case.readers.spellings.statuses import FALSE, TRUE, status_meaning, type_meaning
from auditor.case.readers.spellings.units import unit_in

# Headings are matched by their words.
_HARMLESS_HEADING = re.compile(
    r"\b(?:gl|g l|acct|ledger|fund|dept|department|project|cost cent\w+|object|tax\w*|1099|po|terms|method|billable"
    r"|by|user|initials|approver|attach\w*|printed|weekday|weekend|holiday|day|dow|season|tou|peak|postal|zip"
    r"|power factor|pf|payment type|location type|node type|account (?:type|code)|business unit|rate (?:code|class)"
    r"|temp\w*|weather|priority|affiliate|negotiated|price units|preconfirmed"
    r"|clr|cleared|sent|reconciled|load factor|competing|comments?|notification|tag code"
    r"|scheduler|operator|trader|clerk|shift|dispatcher|contact|author|agent|analyst|desk|tier|conditions|sky|wind)\b"
)
_FREE_TEXT = re.compile(r"\b(?:comments?|notes?|memo|remarks?|description|desc|reason)\b")
_NAMES = re.compile(
    r"\b(?:name|source|sink|por|pod|path|pse|contract|account|location|city|month|period|block|class)\b"
)
_KINDS = {
    "a status": r"status|state|stat|sts|stage|disposition|action|quality|qual|validity|result|outcome",
    "a unit": r"units?|uom|measure|scale|scaling|factor|exponent|mult\w*|ratio",
    "a type": r"type|typ|kind|code|direction|sign|mode|basis|scenario|dataset",
    "a flag": r"flags?|ind|indicator|void\w*|revers\w*|cancel\w*|delet\w*|hold|exclude\w*|dup\w*|dst|curtail\w*|test",
}
# These matter only where they differ from row to row.
_VARYING = {
    "a party": r"customer|company|counterparty|party|buyer|seller|purchaser|member|owner|utility|entity|provider"
    r"|vendor|supplier|payee|bill to",
    "a version": r"version|revision|rev|ver",
}
_ORDINARY = re.compile(
    r"(?:electric(?:ity|al)?|energy|usage|interval|hourly|actual|consumption|load|meter|revenue|ami|normal|original"
    r"|renewal|new|point ?to ?point|ptp|full ?period|fixed|sliding|firm|non ?firm|interface|hub|load ?zone|usd|none"
    r"|day ?ahead|lmp|ar|ks|la|mo|ok|tx|1(?: 0+)?| )*"
)
_WARNING = re.compile(
    r"\b(?:void(?:ed)?|cancell?ed|reversed|denied|withdrawn|superseded|curtailed|do not (?:pay|use)|entered twice"
    r"|bad (?:data|read)|meter (?:fail\w*|error)|in error|(?:did not|never) (?:flow|run|happen)|disregard)\b"
    r"|^\W*(?:forecast|projected|projection|budget|simulated|test|trial|tentative|preliminary|duplicate)\W*$",
    re.IGNORECASE,
)
# A word such as 'Parked' tells what became of a row. These are the ones that leave it standing.
_FATE = re.compile(r"(?:not |never )?[a-z]{3,}ed(?: out| back| off)?")
_ROUTINE = re.compile(
    r"(?:check|review|verifi|receiv|e?mail|enter|submitt|fil|scann|import|updat|schedul|phon|fax|call|purchas|budget|meter|sign|log|not)ed"
)
_FEW = 6


def _words(text: str) -> str:
    return " ".join(
        re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text).lower())
    )


def warnings_among(table: str, heading: str, values: Collection[str]) -> list[str]:
    """The cells of free text that say that their row may not count, such as 'Voided 8/7, see B-311'."""
    fates = (
        {value for value in values if _tells_a_fate(table, value)} if _FREE_TEXT.search(_words(heading[:100])) else ()
    )
    return sorted(value for value in values if value in fates or _WARNING.search(value[:500]))


def _tells_a_fate(table: str, value: str) -> bool:
    word = value[:100].strip(" .").lower()
    if not _FATE.fullmatch(word) or _ROUTINE.fullmatch(word) or _ORDINARY.fullmatch(word):
        return False
    return status_meaning(table, "", word, ()) not in ("count", "estimated")


def _are_codes(marks: Collection[str]) -> bool:
    return all(re.fullmatch(r"[^\W\d]*(?:[- /][^\W\d]+){0,2}", mark.strip()) for mark in marks)


def could_tell_apart(heading: str, cells: Collection[str]) -> bool:
    """Whether the cells of rows that are otherwise alike could say that only one of them counts."""
    words = _words(heading[:100])
    harmless = _HARMLESS_HEADING.search(words) and not _FREE_TEXT.search(words)
    routine = all(type_meaning(cell) in ("bill", "count", "credit") for cell in cells if cell.strip())
    return not harmless and not routine and len(set(map(_words, cells))) > 1 and not re.search("[0-9]", "".join(cells))


def could_be(table: str, heading: str, values: Collection[str], *, varies: bool, dated: bool) -> str | None:
    """'a status', 'a flag' and so on, or None. `values` are the column's distinct cells, less the blank."""
    words = _words(heading[:100])
    # On a bill, a code is that of the charge.
    words = re.sub(r"\bcode\b", "", words) if table == "invoices" and "account" not in words else words
    marks = {value.strip().lower() for value in values}
    if dated or marks <= FALSE or _HARMLESS_HEADING.search(words):
        return None
    if len(marks) <= _FEW and all(_ORDINARY.fullmatch(_words(mark[:100]) or "?") for mark in marks) and marks != {"1"}:
        return None
    for kind, pattern in _VARYING.items():
        if re.search(rf"\b(?:{pattern})\b", words) and (len(marks) > 1 or kind == "a party"):
            return kind if len(marks) > 1 else None
    for kind, pattern in _KINDS.items():
        # A figure with its own unit, such as Curtailed MW, is no code; a factor of 1 changes nothing.
        if re.search(rf"\b(?:{pattern})\b", words) and (kind, marks) != ("a unit", {"1"}):
            return None if unit_in(heading) and kind != "a flag" else kind
    if len(marks) > _FEW:
        return None
    if all(len(mark) < 8 and unit_in(mark) for mark in marks):
        return "a unit"
    letters = all(len(mark) <= 2 and not any(map(str.isdigit, mark)) for mark in marks)
    if varies and not unit_in(heading) and (letters or marks <= TRUE | FALSE):
        return "a flag"
    # A bill's lines differ by nature, so a few words in a column of their own say nothing there.
    is_open = table != "invoices" and not _FREE_TEXT.search(words) and not _NAMES.search(words)
    return "a status" if is_open and len(marks) > 1 and _are_codes(marks) else None
