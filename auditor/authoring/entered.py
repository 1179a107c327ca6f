"""A term's value as a person types it, such as $5.75, 8:30 a.m., yes, or 5.75, then 5.95 from 2028-10-01."""

import re
from datetime import date
from decimal import Decimal

from auditor.authoring.importing.terms.figures import clock_time
from auditor.rulebook.declarations import TermSpec
from auditor.rulebook.schedule import MONTHS, Step, Value
from auditor.rulebook.soundness import misfit

_STEP = re.compile(r"(?:^|[,;] ?(?:then )?)([^;]+?)(?: from (\d{4}-\d\d(?:-\d\d)?))?(?=, |;|$)")
_NUMBER = re.compile(r"\$? ?((?:\d{1,3}(?:,\d{3}){1,4}|\d{1,12})(?:\.\d{1,10})?|\.\d{1,10}) ?%?")
_FLAGS = {"yes": True, "true": True, "no": False, "false": False}


def entered_steps(text: str, spec: TermSpec, begins: date) -> tuple[Step, ...]:
    """A ValueError holds the cure. `begins` is the schedule's first day, on which a first step with no date starts."""
    text = " ".join(text.split())
    if " from " not in text:
        return (Step(None, _value(text, spec)),)
    steps = [Step(_day(each[2]) if each[2] else begins, _value(each[1], spec)) for each in _STEP.finditer(text)]
    if not steps or len({step.start for step in steps}) < len(steps):
        raise ValueError("Give each later value its first day, such as 5.75, then 5.95 from 2028-10-01.")
    return tuple(steps)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text if text.count("-") == 2 else f"{text}-01")
    except ValueError:
        raise ValueError(f"{text} is not a date. Write it as 2028-10-01.") from None


def _value(text: str, spec: TermSpec) -> Value:
    value = _parsed(text.strip(), spec)
    cure = misfit("" if value is None else value, spec)
    if value is None or cure:
        raise ValueError(cure)
    return value


def _parsed(text: str, spec: TermSpec) -> Value | None:
    items = [] if text.lower() == "none" else re.split(r" ?(?:, and |,| and ) ?", text)
    if spec.unit == "flag":
        return _FLAGS.get(text.lower())
    if spec.unit == "time":
        return clock_time(text.lower())
    if spec.unit == "list":
        return tuple(item.lower().replace(" ", "_") if spec.choices else item for item in items) if text else None
    if spec.unit == "months of the year":
        return tuple(map(_month, items))
    if spec.unit == "month":
        return Decimal(_month(text))
    number = _NUMBER.fullmatch(text)
    return Decimal(number[1].replace(",", "")) if number else None


def _month(text: str) -> int:
    """Zero for what names no month."""
    named = (count for count, name in enumerate(MONTHS, 1) if len(text) >= 3 and name.lower().startswith(text.lower()))
    return int(text) if re.fullmatch(r"[0-9]{1,2}", text) else next(named, 0)
