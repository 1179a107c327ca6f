"""A status or another code counts only if its meaning is known. Tables and XML ask about any other in one way."""

from auditor.case.questions import Choice, Question
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.headings import squashed
from auditor.core.needs import Need, RecordKind

UNKNOWN_CODE = RecordKind(
    "meaning-of-a-code",
    "Word of whether the entries {subject} took effect.",
    "Some entries have the {field} {code}, whose meaning is not known.",
    "{cure}",
    ("inputs.files.codes",),
    "customer",
)
_LABELS = {"count": "it counts", "omit": "it is to be left out", "credit": "it is a credit"}


def stated_meaning(log: FileLog, field: str, code: str) -> str | None:
    """What inputs.toml says of a code: count, omit, credit or a product. It overrides what a reader knows.

    `field` is the heading of the code's column, or the name of its element.
    """
    for name, meanings in log.settings.codes.items():
        if squashed(name) == squashed(field):
            return next((meaning for each, meaning in meanings.items() if _key(each) == _key(code)), None)
    return None


def _key(code: str) -> str:
    return " ".join(code.casefold().split())


def code_question(field: str, code: str, *, credit: bool = False) -> Question:
    meanings = ("count", "omit", "credit") if credit else ("count", "omit")
    choices = tuple(Choice(_LABELS[meaning], {"codes": {field: {code: meaning}}}) for meaning in meanings)
    return Question(f"Does an entry whose {field} is {quoted(code)} count?", choices)


def unknown_code(log: FileLog, field: str, code: str, *, credit: bool = False) -> Need:
    """Asks what a code means. The need goes into a doubt on whatever the code could change."""
    question = log.ask(code_question(field, code, credit=credit))
    log.remark(f"The meaning of its {field} {quoted(code)} is not known", question)
    subject = f"with the {field} {quoted(code)}"
    return UNKNOWN_CODE.need(subject=subject, field=field, code=quoted(code), cure=question.cure)
