"""The contract's terms and the events, and the saving of every form that is made from a model."""

import hashlib
from typing import NamedTuple

from flask import Response, abort, request
from werkzeug.datastructures import MultiDict

from auditor.case.questions import INPUTS
from auditor.case.readers.settings import Settings
from auditor.core.errors import InputError, Problem
from auditor.core.tomlfile import parse_toml, validate
from auditor.web.forms import addresses
from auditor.web.forms.addresses import NEW_ENTRY, Address
from auditor.web.forms.controls import Table, tables_of
from auditor.web.forms.documents import CONTRACT_FILE, DOCUMENTS, EVENTS_FILE, Data, Document
from auditor.web.forms.draft import NEW_CONTRACT, unconfirmed, with_draft
from auditor.web.forms.edits import Refused, edited
from auditor.web.forms.form import Form, form_of, keys_under, posted_form
from auditor.web.screens.common import case, case_routes, files_read, go_back, show
from auditor.web.site import Notice
from auditor.web.store.toml_text import rewritten
from auditor.web.work.reading import Reading

routes = case_routes("terms")


class Listing(NamedTuple):
    """A list of a file, with a form for each entry."""

    document: Document
    table: Table
    entries: dict[str, Form]


def data_of(document: Document, reading: Reading | None = None) -> Data:
    return _data(document, case().folder.text(document.name), reading)


def _data(document: Document, text: str | None, reading: Reading | None) -> Data:
    """The contract comes with what the bills suggest."""
    if document is not CONTRACT_FILE or reading is None:
        return document.data(text)
    return with_draft(None if text is None else document.data(text), reading.drafted)


def _reading_for(document: Document) -> Reading | None:
    """Only a contract with open terms has to wait for the bills to be read."""
    if document is not CONTRACT_FILE:
        return None
    text = case().folder.text(document.name)
    return files_read() if text is None or unconfirmed(document.data(text)) else None


@routes.get("/terms")
def terms() -> Response:
    contract = data_of(CONTRACT_FILE, _reading_for(CONTRACT_FILE))
    open_terms = unconfirmed(contract)
    wanted = list(keys_under(CONTRACT_FILE, ()))
    for key, table in tables_of(CONTRACT_FILE.model()).items():
        if table.is_optional:
            wanted += [(key,), *keys_under(CONTRACT_FILE, (key,))]
    form = form_of(CONTRACT_FILE, contract, wanted)
    for field in form.fields:
        is_given = addresses.value_at(contract, field.address) is not None
        field.is_rare = not (is_given or field.control.required or field.term in open_terms)
    return show(
        "terms",
        form=form,
        unconfirmed=open_terms,
        contract_lists=_listings(CONTRACT_FILE, contract),
        event_lists=_listings(EVENTS_FILE, data_of(EVENTS_FILE)),
    )


def _listings(document: Document, data: Data) -> list[Listing]:
    listings = []
    for key, table in tables_of(document.model()).items():
        if table.is_list:
            entries = [(key, addresses.entry_name(entry)) for entry in addresses.entries(data.get(key))]
            forms = {addresses.written(entry): _whole_form(document, data, entry) for entry in entries}
            listings.append(Listing(document, table, forms))
    return listings


def _whole_form(document: Document, data: Data, table: Address) -> Form:
    return form_of(document, data, keys_under(document, table, nested=True))


@routes.get("/entry")
def entry() -> Response:
    document = DOCUMENTS.get(request.args.get("file", "")) or abort(404)
    address = addresses.parsed(request.args.get("at", ""))
    data = data_of(document, _reading_for(document))
    try:
        form = _whole_form(document, data, address)
        table = addresses.tables_along(document.model(), address)[-1][1]
    except LookupError:
        abort(404)
    is_stored = table.is_list and address[-1] != NEW_ENTRY
    if is_stored and addresses.located(data, address) is None:
        abort(404)
    return show("entry", form=form, table=table, stored=addresses.written(address) if is_stored else "")


@routes.post("/save")
def save() -> Response:
    return saved(DOCUMENTS.get(request.form.get("file", "")) or abort(400), request.form)


def saved(document: Document, posted: MultiDict[str, str]) -> Response:
    """The next screen, or else the form again with its faults and all that was typed."""
    try:
        form = posted_form(document, posted)
    except LookupError:
        abort(400)
    reading = _reading_for(document)

    def edit(text: str | None) -> str | None:
        before = _data(document, text, reading)
        if (after := edited(before, form)) == before:
            return text
        return rewritten((NEW_CONTRACT if document is CONTRACT_FILE else "") if text is None else text, after)

    try:
        is_changed = case().folder.change(document.name, edit)
    except Refused:
        return _sent_back(form)
    except InputError as error:
        form.problems += error.problems
        return _sent_back(form)
    return go_back(Notice("Saved.") if is_changed else None)


def _sent_back(form: Form) -> Response:
    """Where each fault has its field, the fields that were not touched are folded away."""
    for field in () if form.problems else form.fields:
        field.is_rare = not field.error and field.text == field.was and field.control.kind != "presence"
    return show("correct", 422, form=form, back=request.form.get("back", ""))


@routes.get("/text")
def text() -> Response:
    name = _text_file(request.args.get("file", ""))
    content = case().folder.text(name)
    return show("text", name=name, text=content or "", seen=_version(content), problems=[], theirs=None)


@routes.post("/text")
def save_text() -> Response:
    """For what no form can do, such as mending a file that is not valid TOML."""
    name = _text_file(request.form.get("file", ""))
    typed = request.form.get("text", "").replace("\r\n", "\n")
    seen = request.form.get("version")

    def edit(now: str | None) -> str:
        if _version(now) != seen and now != typed:
            cure = "Compare it with yours, and save again."
            raise InputError([Problem(name, "", "was changed elsewhere after you opened it", cure)])
        data = parse_toml(typed.encode(errors="replace"), name)
        if name == INPUTS:
            validate(Settings, data, INPUTS)
        else:
            DOCUMENTS[name.removesuffix(".toml")].check(data)
        return typed

    try:
        case().folder.change(name, edit)
    except InputError as error:
        now = case().folder.text(name)
        theirs = None if _version(now) == seen else now or ""
        return show("text", 422, name=name, text=typed, seen=_version(now), problems=error.problems, theirs=theirs)
    return go_back(Notice(f"{name} was saved."))


def _text_file(name: str) -> str:
    names = [INPUTS, *(document.name for document in DOCUMENTS.values())]
    return name.lower() if name.lower() in names else abort(404)


def _version(text: str | None) -> str:
    return hashlib.sha256(repr(text).encode(errors="replace")).hexdigest()[:16]
