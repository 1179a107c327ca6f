"""The findings, from their causes down to the rows of the user's files, and the audit report."""

from flask import Response, abort, request

from auditor.core.source import Source
from auditor.web.screens.common import book, case, case_files, case_routes, download, result, show, site
from auditor.web.work import audits, sources

routes = case_routes("findings")


@routes.get("/findings")
def findings() -> Response:
    return show("result", title="Findings", body=result(audits.findings, case_files(), book()))


@routes.get("/finding")
def finding() -> Response:
    finding_id = request.args.get("id", "")
    return show("result", title=f"Finding {finding_id}", body=result(audits.finding, case_files(), book(), finding_id))


@routes.get("/source")
def source() -> Response:
    file, place = _source()
    excerpt = result(sources.excerpt, case_files(), file, place)
    return show("source", file=file, source=place, excerpt=excerpt, finding=request.args.get("finding", ""))


@routes.get("/source-picture")
def source_picture() -> Response:
    return Response(result(sources.picture, case_files(), *_source()), mimetype="image/png")


def _source() -> tuple[str, Source]:
    """The file of the case, and the place in it. That may be in one of its members or sheets."""
    place = Source(request.args.get("file", ""), request.args.get("where", ""))
    holders = (name for name in case().folder.names() if f"{place.file}/".casefold().startswith(f"{name}/".casefold()))
    return next(holders, None) or abort(404), place


@routes.get("/report")
def report() -> Response:
    return show("report", made=_report())


@routes.get("/report-file")
def report_file() -> Response:
    name = request.args.get("name", "")
    return download(name, _report().files.get(name) or abort(404))


def _report() -> audits.Downloads:
    return result(audits.report, case_files(), book(), site().pdf)
