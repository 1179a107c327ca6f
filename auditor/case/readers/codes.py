"""A status or another code counts only if its meaning is known. Tables and XML ask about any other in one way."""

from auditor.case.questions import Choice, Question
from auditor.case.readers.asking import product_label
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.headings import squashed
from auditor.case.records import PRODUCTS
from auditor.core.errors import suggest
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


def stated_product(log: FileLog, field: str, code: str) -> str | None:
    meaning = stated_meaning(log, field, code)
    return meaning if meaning in PRODUCTS else None


def product_question(field: str, code: str) -> Question:
    near = suggest(code[:100], PRODUCTS)
    meanings = [product for product in PRODUCTS if f"'{product}'" in near or not near.startswith("Did")]
    choices = tuple(
        Choice(_LABELS.get(meaning) or product_label(meaning), {"codes": {field: {code: meaning}}})
        for meaning in (*meanings, "omit")
    )
    return Question(f"Which product is {quoted(code)}?", choices, advice=near if near.startswith("Did") else "")


def unknown_code(
    log: FileLog, field: str, code: str, *, credit: bool = False, question: Question | None = None
) -> Need:
    """Asks what a code means. The need goes into a doubt on whatever the code could change."""
    question = log.ask(question or code_question(field, code, credit=credit))
    log.remark(f"The meaning of its {field} {quoted(code)} is not known", question)
    subject = f"with the {field} {quoted(code)}"
    return UNKNOWN_CODE.need(subject=subject, field=field, code=quoted(code), cure=question.cure)
