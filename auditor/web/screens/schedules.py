"""A schedule change: drop the official text, review each figure beside its passage, and see the cost."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from urllib.parse import unquote

from flask import Blueprint, Response, abort, request

from auditor.authoring.importing.run import Overrides
from auditor.core.errors import InputError, Problem
from auditor.core.text import listed
from auditor.rulebook.schedule import FAMILIES
from auditor.web.screens.common import book, case_files, download, dropped, go_to, result, show, site, title_of
from auditor.web.site import Notice
from auditor.web.store.folder import OWN_FOLDER, Folder, changing
from auditor.web.store.names import plain_name
from auditor.web.work import schedules as work
from auditor.web.work.audits import Downloads
from auditor.web.work.library import Book, CaseFiles

routes = Blueprint("schedules", __name__)

_TEXTS = f"{OWN_FOLDER}/texts"


@routes.get("/schedules")
def schedules() -> Response:
    return _listing()


def _listing(status: int = 200, problems: Sequence[Problem] = ()) -> Response:
    """A rule book that cannot be loaded still lists its files, so that the one at fault can be removed."""
    folder = site().workspace.rule_book
    known = []
    try:
        known = result(work.listing, book())
    except InputError as error:
        problems = list(dict.fromkeys([*problems, *error.problems]))
    stored = {"files": _schedule_files(folder), "kept": folder.kept_aside(), "folder": folder.path}
    return show("schedules/list", status, known=known, problems=problems, cases=_cases(), families=FAMILIES, **stored)


def _schedule_files(folder: Folder) -> list[str]:
    return [name for name in folder.names() if name.lower().endswith(".toml")]


@routes.post("/schedules")
def import_text() -> Response:
    folder = site().workspace.writable_rule_book()
    overwrite = "overwrite" in request.form
    try:
        text, *others = dropped()
        if others:
            raise InputError([Problem("", "", "Several files were dropped", "Drop one official text at a time.")])
        name = f"{_TEXTS}/{plain_name(text.name)}"
        with changing:
            folder.refuse_links()
            folder.save(name, text.content)
            for file in _schedule_files(folder) if overwrite else ():
                folder.keep(file)
            done = site().worker.once(work.import_text, folder.locate(name), folder.path, _overrides(), overwrite)
    except InputError as error:
        return _listing(422, [replace(each, file=plain_name(each.file, "")) for each in error.problems])
    notice = Notice(f"Imported {listed(done.ids)}.", (*done.notes, *map(str, done.refused)))
    return go_to("/schedules", notice) if done.ids[1:] else go_to("/schedule", notice, {"id": done.ids[0]})


def _overrides() -> Overrides:
    typed = {key: request.form.get(key, "").strip() for key in ("id", "family", "start", "end", "nearest", "only")}
    try:
        start, end = (date.fromisoformat(typed[key]) if typed[key] else None for key in ("start", "end"))
    except ValueError:
        raise InputError([Problem("", "", "A date cannot be read", "Write it as 2027-10-01.")]) from None
    family = next((each for each in FAMILIES if each == typed["family"]), None)
    return Overrides(
        id=typed["id"] or None,
        family=family,
        start=start,
        end=end,
        nearest=typed["nearest"] or None,
        proposal="proposal" in request.form,
        only=(typed["only"],) if typed["only"] else (),
    )


@routes.get("/schedule")
def schedule() -> Response:
    return _review(result(work.reviewed, book(), request.args.get("id", "")))


def _review(review: work.Reviewed, status: int = 200, problems: Sequence[Problem] = ()) -> Response:
    return show("schedules/review", status, review=review, problems=problems, posted=request.form, cases=_cases())


@routes.post("/schedule")
def confirm() -> Response:
    folder = site().workspace.writable_rule_book()
    with changing:
        review = result(work.reviewed, book(), request.form.get("id", ""))
        try:
            terms = _terms_chosen(review)
            sections = [row.key for row in review.sections if row.key in request.form.getlist("section")]
            if terms or sections:
                folder.keep(review.schedule.file or abort(404))
                site().worker.once(work.confirm_figures, folder.path, review.schedule.id, terms, sections)
        except InputError as error:
            return _review(review, 422, error.problems)
    notice = Notice("Saved.") if terms or sections else None
    if "price" in request.form:
        return go_to(
            "/cost", notice, {"case": request.form.get("case", ""), "old": review.old, "new": review.schedule.id}
        )
    return go_to("/schedule", notice, {"id": review.schedule.id})


def _terms_chosen(review: work.Reviewed) -> dict[str, str | None]:
    """What was typed, or None for a figure that was confirmed as it stands."""
    terms: dict[str, str | None] = {}
    clashes = []
    for row in review.terms:
        was = request.form.get(f"was:{row.name}", row.new)
        typed = request.form.get(f"term:{row.name}", "").strip()
        if typed or row.name in request.form.getlist("confirm"):
            terms[row.name] = typed or None
            if was != row.new:
                message = f"was changed elsewhere to {row.new} after you opened it"
                clashes.append(Problem("", row.about, message, "Look at it, and save again."))
    if clashes:
        raise InputError(clashes)
    return terms


@routes.post("/remove-schedule")
def remove() -> Response:
    folder = site().workspace.writable_rule_book()
    name = unquote(request.form.get("file", ""))
    with changing:
        folder.remove(name if name in folder.names() else abort(404))
    return go_to("/schedules", Notice(f"{name} was removed, and is kept aside."))


@routes.post("/restore-schedule")
def restore() -> Response:
    folder = site().workspace.writable_rule_book()
    kept = folder.kept_at(unquote(request.form.get("kept", ""))) or abort(404)
    return go_to("/schedules", Notice(f"{folder.restore(kept, beside=False)} was put back as it was."))


@routes.get("/cost")
def cost() -> Response:
    asked = {key: request.args.get(key, "") for key in ("case", "old", "new")}
    return show("schedules/cost", body=result(work.cost, *_comparison()), asked=asked)


@routes.get("/cost-report")
def cost_report() -> Response:
    asked = {key: request.args.get(key, "") for key in ("case", "old", "new")}
    return show("schedules/report", made=_cost_files(), asked=asked)


@routes.get("/cost-file")
def cost_file() -> Response:
    name = request.args.get("name", "")
    return download(name, _cost_files().files.get(name) or abort(404))


def _cost_files() -> Downloads:
    return result(work.cost_report, *_comparison(), site().pdf)


def _comparison() -> tuple[CaseFiles, Book, str, str]:
    chosen = site().workspace.case(request.args.get("case", "")) or abort(404)
    return case_files(chosen), book(), request.args.get("old", ""), request.args.get("new", "")


def _cases() -> dict[str, str]:
    titles = {case: title_of(case) for case in site().workspace.cases()}
    return {case.id: title if title == case.name else f"{title} ({case.name})" for case, title in titles.items()}
