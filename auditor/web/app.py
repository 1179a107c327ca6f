"""Puts the screens together behind the guards, and turns every failure into a screen with its cure."""

import io
import mimetypes
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from flask import Flask, Request, Response, request
from werkzeug.exceptions import HTTPException

from auditor.case import limits
from auditor.core.errors import InputError, Problem, SetupError
from auditor.web.guards import guard
from auditor.web.screens import dispute, files, findings, home, schedules, terms, verdict
from auditor.web.screens.common import MOST_DROP_BYTES, MOST_DROP_FILES, open_case, show
from auditor.web.site import Site
from auditor.web.work.worker import Unfinished, own_fault

# Each file of a drop comes with a few lines of its own.
MOST_REQUEST_BYTES = MOST_DROP_BYTES + 2 * limits.MB
_MOST_TYPED_BYTES = 20 * limits.MB
_STATIC_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HTTP_PROBLEMS = {
    404: ("There is nothing at this address", "It may have been moved or removed. Start again from the cases."),
    413: ("That is too much at once", f"Drop at most {MOST_DROP_FILES:,} files or {MOST_DROP_BYTES // limits.MB} MB."),
}
_NOT_UNDERSTOOD = ("The request was not understood", "Go back, reload the screen, and try again.")


class _InMemory(Request):
    def _get_file_stream(self, *details: Any, **named: Any) -> IO[bytes]:
        """Left alone, a large upload would pass through the system's temporary folder."""
        return io.BytesIO()


def create_app(site: Site, key: str) -> Flask:
    # The registry of Windows may give other types, and a browser would then refuse the files.
    for ending, kind in _STATIC_TYPES.items():
        mimetypes.add_type(kind, ending)
    static = Path(import_module("auditor.templates").__path__[0]) / "web" / "static"
    app = Flask(__name__, static_folder=static, static_url_path="/static")
    app.request_class = _InMemory
    app.config.update(
        MAX_CONTENT_LENGTH=MOST_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=_MOST_TYPED_BYTES,
        MAX_FORM_PARTS=MOST_DROP_FILES + 10,
    )
    app.extensions["site"] = site
    guard(app, key)
    app.before_request(open_case)
    for screens in (home, verdict, files, terms, findings, dispute, schedules):
        app.register_blueprint(screens.routes)
    app.register_error_handler(Unfinished, _progress)
    app.register_error_handler(Exception, _failure)
    return app


def _progress(work: Unfinished) -> Response:
    return show("progress", 202, progress=work.progress, here=request.full_path)


def _failure(error: Exception) -> Response:
    """Only work that was stopped or broke down is worth trying again as it is."""
    if isinstance(error, InputError):
        return show("failure", 422, problems=error.problems, retry="")
    if isinstance(error, HTTPException):
        problem = Problem("", "", *_HTTP_PROBLEMS.get(error.code or 0, _NOT_UNDERSTOOD))
        return show("failure", error.code or 400, problems=[problem], retry="")
    reason = error if isinstance(error, SetupError) else own_fault(error)
    retry = request.full_path if request.method == "GET" else ""
    return show("failure", 500, problems=[Problem("", "", str(reason))], retry=retry)
