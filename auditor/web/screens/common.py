"""What the screens share: the open case, the worker's results, and the two ways to answer a request."""

import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlencode

from flask import Blueprint, Response, abort, current_app, g, request

from auditor.case import limits
from auditor.case.terms.files import CONTRACT
from auditor.core.errors import InputError
from auditor.dispute.record import DISPUTES
from auditor.web.forms.documents import CONTRACT_FILE
from auditor.web.markup import render
from auditor.web.site import Notice, Site
from auditor.web.store.uploads import Upload, accepted
from auditor.web.store.workspace import CaseFolder
from auditor.web.work.library import Book, CaseFiles
from auditor.web.work.reading import Reading, reading
from auditor.web.work.worker import Result, Task

MOST_DROP_BYTES = limits.FILE_BYTES
MOST_DROP_FILES = 2_000
# In seconds. Work that takes longer gets the progress screen.
_PATIENCE = 1.5
_SCREEN = re.compile(r"[a-z]+")


def case_routes(name: str) -> Blueprint:
    return Blueprint(name, __name__, url_prefix="/cases/<case_id>")


def site() -> Site:
    running: Site = current_app.extensions["site"]
    return running


def open_case() -> None:
    """Runs before each request, after the guards."""
    if request.view_args and (case_id := request.view_args.pop("case_id", None)):
        g.case = site().workspace.case(case_id) or abort(404)


def case() -> CaseFolder:
    opened: CaseFolder = g.case
    return opened


def title_of(opened: CaseFolder) -> str:
    """The customer's name if the contract or the bills give one, and otherwise the folder's."""
    with suppress(InputError):
        if isinstance(customer := CONTRACT_FILE.data(opened.folder.text(CONTRACT)).get("customer"), str):
            return customer.strip() or opened.name
    return site().customers.get(opened.id) or opened.name


def book() -> Book:
    workspace = site().workspace
    own = workspace.rule_book
    has_schedules = any(name.lower().endswith(".toml") for name in own.names())
    return Book(own.path if has_schedules else None, f"{own.state()} {site().attempt}", workspace.texts)


def case_files(of: CaseFolder | None = None, *, with_dispute: bool = False) -> CaseFiles:
    """An audit does not read the dispute's file, so a change to that one starts no new audit."""
    folder = (of or case()).folder
    return CaseFiles(folder.path, f"{folder.state(ignoring='' if with_dispute else DISPUTES)} {site().attempt}")


def result(task: Task[Result], *arguments: Hashable) -> Result:
    """A browser that asks for a screen is shown progress meanwhile. Any other request waits for the end."""
    return site().worker.result(task, *arguments, patience=_PATIENCE if wants_a_screen() else None)


def wants_a_screen() -> bool:
    is_download = request.path.endswith(("-file", "-picture"))
    return request.method == "GET" and "text/html" in request.headers.get("Accept", "") and not is_download


def files_read() -> Reading:
    folder = case().folder
    rules = site().workspace.rule_book.path
    names = (name for name in folder.names() if not (folder.path / name).is_relative_to(rules))
    found = result(reading, case_files(), tuple(names))
    site().customers[case().id] = found.drafted.get("customer", "")
    return found


def dropped() -> list[Upload]:
    files = (file for name in request.files for file in request.files.getlist(name))
    return accepted((file.filename, file.read()) for file in files if file.filename)


def show(template: str, status: int = 200, **context: Any) -> Response:
    opened: CaseFolder | None = g.get("case")
    shared = {
        "case": opened,
        "case_title": title_of(opened) if opened else "",
        "area": request.blueprint or "",
        "screen": request.path.rpartition("/")[2],
        "notice": site().notices.get(request.args.get("done", "")),
        "most_bytes": MOST_DROP_BYTES,
        "most_files": MOST_DROP_FILES,
    }
    return Response(render(template, **(shared | context)), status, mimetype="text/html")


def go_to(address: str, notice: Notice | None = None, query: Mapping[str, str] | None = None) -> Response:
    """After a change, so that reloading the next screen does not make the change again."""
    asked = dict(query or {})
    if notice:
        before = site().proven.get(g.case.id) if "case" in g else None
        asked["done"] = site().post(notice._replace(proven_before=before))
    return Response(status=303, headers={"Location": f"{address}?{urlencode(asked)}" if asked else address})


def go_back(notice: Notice | None) -> Response:
    """To the screen of the case that the form names, or else to the verdict."""
    screen = request.form.get("back", "")
    return go_to(f"/cases/{case().id}/{screen if _SCREEN.fullmatch(screen) else ''}", notice)


def download(name: str, content: bytes) -> Response:
    """Always as a file to save. Shown in the browser, a user's file could act as a part of this page."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    kind = "application/pdf" if name.lower().endswith(".pdf") else "application/octet-stream"
    return Response(content, mimetype=kind, headers={"Content-Disposition": disposition})
