"""The verdict, and the questions whose answers would prove more."""

from decimal import Decimal
from typing import NamedTuple

from flask import Response

from auditor.case.records import TABLES
from auditor.core.needs import Need
from auditor.summary.records import record_id
from auditor.web.forms.documents import CONTRACT_FILE, EVENTS_FILE
from auditor.web.forms.form import Form
from auditor.web.forms.prompts import form_for
from auditor.web.screens.common import book, case, case_files, case_routes, files_read, result, show, site
from auditor.web.screens.terms import data_of
from auditor.web.store.answers import answers_by_file
from auditor.web.work.audits import Overview, Wanted, overview
from auditor.web.work.reading import TAKEN_FOR, Reading

routes = case_routes("verdict")

_ERRANDS = {
    **{table: TAKEN_FOR[table] for table in TABLES},
    "schedules": "The text of a rate schedule",
    "inputs": "Word on what a file means",
}


class Errand(NamedTuple):
    """A record to fetch. `goes_to` is the table or file that takes it, if any. With no `title`, its need names it."""

    title: str
    goes_to: str
    waiting: Decimal
    needs: list[Need]


class Prompt(NamedTuple):
    wanted: Wanted
    form: Form


@routes.get("/")
def verdict() -> Response:
    return _screen("verdict")


@routes.get("/questions")
def questions() -> Response:
    return _screen("questions")


def _screen(template: str) -> Response:
    reading = files_read()
    if not reading.has_bills:
        return show("no_verdict", reading=reading, answers=answers_by_file(case().folder))
    audit = result(overview, case_files(), book())
    site().proven[case().id] = audit.proven
    prompts, errands = _sorted_out(audit, reading)
    return show(template, audit=audit, reading=reading, prompts=prompts, errands=errands, own_rules=book().rules)


def _sorted_out(audit: Overview, reading: Reading) -> tuple[list[Prompt], list[Errand]]:
    """What can be typed in, and what has to be fetched. A need that either would meet is in both."""
    files = {document.stem: data_of(document, reading) for document in (CONTRACT_FILE, EVENTS_FILE)}
    prompts: dict[object, Prompt] = {}
    errands: dict[str, Errand] = {}
    for each in audit.wanted:
        form = form_for(each.need, files)
        goes_to = next(iter(each.need.kind.keys), "").partition(".")[0]
        if form:
            asked = tuple((field.address, field.text) for field in form.fields if field.control.kind != "presence")
            prompts.setdefault(asked or form.fields[0].address, Prompt(each, form))
        if goes_to in TABLES or not form:
            name = record_id(each.need)
            waiting = audit.waiting.get(name, each.waiting)
            errands.setdefault(name, Errand(_ERRANDS.get(goes_to, ""), goes_to, waiting, [])).needs.append(each.need)
    return list(prompts.values()), sorted(errands.values(), key=lambda errand: errand.waiting, reverse=True)
