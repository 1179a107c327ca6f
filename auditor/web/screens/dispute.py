"""A dispute in five steps: the claims, the parties, the brief, the letter and the reply."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from urllib.parse import unquote

from flask import Response, abort, request
from werkzeug.datastructures import MultiDict

from auditor.case.answers import with_answer
from auditor.case.questions import INPUTS, Choice, Question
from auditor.core.clock import FIRST_YEAR, LAST_YEAR
from auditor.core.errors import InputError, Problem
from auditor.dispute.interest import Quarter
from auditor.dispute.rates import ferc_rates
from auditor.reports.dispute.bundle import is_private
from auditor.web.forms import addresses
from auditor.web.forms.documents import DISPUTES_FILE
from auditor.web.forms.form import Field, field_at, form_of, keys_under
from auditor.web.screens.common import book, case, case_files, case_routes, download, go_back, result, show, site
from auditor.web.screens.terms import data_of, saved
from auditor.web.site import Notice
from auditor.web.work import disputes
from auditor.web.work.audits import Downloads

routes = case_routes("dispute")

_REPLY = ("status", "responded", "response")


@routes.get("/claims")
def claims() -> Response:
    position = _position()
    rows = [*(row for group in position.claims for row in group.rows), *position.left_aside]
    return _step("claims", position=position, fields=_fields(rows, ["pursue"]))


@routes.get("/parties")
def parties() -> Response:
    tables = [("customer",), ("southwestern",), ("interest",), ()]
    wanted = [address for table in tables for address in keys_under(DISPUTES_FILE, table)]
    data = data_of(DISPUTES_FILE)
    form = form_of(DISPUTES_FILE, data, wanted)
    lacking = _quarters_past_the_table()
    for field in form.fields:
        is_usual = field.address[-1] not in ("claimant", "legend", "materiality", "quarterly")
        field.is_rare = not is_usual and field.text == field.control.default
        if field.address == ("interest", "quarterly") and lacking:
            field.offer(lacking)
            field.is_rare &= addresses.value_at(data, ("interest", "rate")) != "ferc"
    return _step("parties", form=form, lacking=lacking)


def _quarters_past_the_table() -> list[str]:
    """Those up to today for which FERC's rates, as shipped, have no rate."""
    quarter = max(ferc_rates())
    lacking = []
    while (quarter := Quarter.of(quarter.end)) <= Quarter.of(date.today()):
        lacking.append(str(quarter))
    return lacking


@routes.get("/brief")
def brief() -> Response:
    return _step("brief", position=_position())


@routes.get("/letter")
def letter() -> Response:
    position = _position()
    made = _documents()
    private = [name for name in made.files if is_private(name)]
    to_send = [name for name in made.files if name not in private]
    return _step("letter", position=position, made=made, to_send=to_send, private=private)


@routes.get("/letter-file")
def letter_file() -> Response:
    name = request.args.get("name", "")
    return download(name, _documents().files.get(name) or abort(404))


@routes.post("/paid")
def paid() -> Response:
    """A bill prints no day of payment, so that day is stored as an answer about its file."""
    typed = zip(map(unquote, request.form.getlist("file")), request.form.getlist("paid"), strict=False)
    days = {name: _day(text.strip()) for name, text in typed if text.strip()}

    def edit(text: str | None) -> str | None:
        for name, day in days.items():
            text = with_answer(text, Question("When was it paid?").about(name), Choice(str(day), {"paid": day}))
        return text

    return go_back(Notice("Saved.") if case().folder.change(INPUTS, edit) else None)


@routes.get("/reply")
def reply() -> Response:
    position = _position()
    rows = [*(row for group in position.claims for row in group.rows), *position.closed]
    blank = {key: field_at(DISPUTES_FILE, {}, ("claims", addresses.NEW_ENTRY, key)).control for key in _REPLY}
    return _step("reply", position=position, rows=rows, fields=_fields(rows, _REPLY), controls=blank)


@routes.post("/reply")
def record_reply() -> Response:
    """One reply goes to each claim that it answers. Its text is added to any earlier one."""
    posted: MultiDict[str, str] = MultiDict()
    for claim in request.form.getlist("claim"):
        for key in _REPLY:
            name = addresses.written(("claims", addresses.by_id(claim), key))
            was = request.form.get(f"was:{name}", "")
            typed = request.form.get(key, "").strip()
            posted[f"was:{name}"] = was
            posted[name] = (was if typed in was else f"{was}\n{typed}") if key == "response" else typed or was
    if not posted:
        raise InputError([Problem("", "", "No claim was ticked", "Go back, and tick those that the reply answers.")])
    return saved(DISPUTES_FILE, posted)


def _fields(rows: Iterable[disputes.Row], keys: Iterable[str]) -> dict[str, dict[str, Field]]:
    data = data_of(DISPUTES_FILE)
    entries = {row.id: ("claims", addresses.by_id(row.id)) for row in rows}
    return {name: {key: field_at(DISPUTES_FILE, data, (*at, key)) for key in keys} for name, at in entries.items()}


def _step(template: str, **context: object) -> Response:
    return show(f"dispute/{template}", 200, as_of=_as_of(), document=DISPUTES_FILE, **context)


def _as_of() -> date:
    """The letter's date, to which interest runs."""
    text = request.args.get("date", "").strip()
    return _day(text) if text else date.today()


def _day(text: str) -> date:
    with suppress(ValueError):
        if FIRST_YEAR <= (day := date.fromisoformat(text)).year <= LAST_YEAR:
            return day
    message = f"'{text[:40]}' is not a date from {FIRST_YEAR} to {LAST_YEAR}"
    raise InputError([Problem("", "", message, "Go back, and write it as 2026-01-15.")])


def _position() -> disputes.Position:
    return result(disputes.position, case_files(with_dispute=True), book(), _as_of())


def _documents() -> Downloads:
    return result(disputes.documents, case_files(with_dispute=True), book(), _as_of(), site().pdf)
