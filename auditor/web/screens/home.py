"""The first screen: drop bills, or open a case."""

from datetime import date
from urllib.parse import urlsplit

from flask import Blueprint, Response, request

from auditor.reports.case.starter import demo_files
from auditor.web.screens.common import dropped, go_to, show, site, title_of, wants_a_screen
from auditor.web.screens.files import added_notice
from auditor.web.site import Notice
from auditor.web.store.uploads import accepted, add_files
from auditor.web.work.library import warm_up

routes = Blueprint("home", __name__)


@routes.get("/")
def home() -> Response:
    workspace = site().workspace
    if only := workspace.only_case():
        # The key goes along, for a client that keeps no cookies.
        return go_to(f"/cases/{only.id}/", query={"key": key} if (key := request.args.get("key")) else None)
    if wants_a_screen():
        site().worker.start(warm_up)
    return show("home", cases=[(case, title_of(case)) for case in workspace.cases()], root=workspace.root)


@routes.post("/cases")
def new_case() -> Response:
    uploads = dropped()
    workspace = site().workspace
    case = workspace.only_case() or workspace.new_case(
        request.form.get("name", "").strip() or f"Case of {date.today()}"
    )
    return go_to(f"/cases/{case.id}/", added_notice(add_files(case.folder, uploads)))


@routes.post("/demo")
def demo() -> Response:
    workspace = site().workspace
    if workspace.only_case():
        return go_to("/")
    case = workspace.new_case("Demo")
    add_files(case.folder, accepted(demo_files().items()))
    return go_to(f"/cases/{case.id}/", Notice("This is your own copy of an invented case. Change whatever you like."))


@routes.post("/stop")
def stop() -> Response:
    site().worker.stop_jobs()
    return go_to(_screen_of_origin())


@routes.post("/retry")
def retry() -> Response:
    site().attempt += 1
    return go_to(_screen_of_origin())


def _screen_of_origin() -> str:
    """Only the path and the query are kept, so that it cannot lead to another site."""
    address = urlsplit(request.form.get("here", "/").replace("\\", "/").encode("ascii", "ignore").decode())
    return f"/{address.path.lstrip('/')}{'?' if address.query else ''}{address.query}"
