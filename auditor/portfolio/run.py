"""Audits every case of a portfolio, and writes the results. This process is the only one that writes."""

from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from auditor.audit.catalogue import catalogue
from auditor.audit.document import json_bytes
from auditor.audit.fingerprint import basis_digest
from auditor.case.portfolio_folder import find_cases
from auditor.core.errors import Problem, SetupError
from auditor.portfolio.brief import Brief
from auditor.portfolio.document import portfolio_document
from auditor.portfolio.job import Audited, Failed, Job, Options, book_for
from auditor.portfolio.pool import run_locally, usable_cores
from auditor.portfolio.stamp import Stamp, read_stamp, shared_digest
from auditor.portfolio.summary import Portfolio, summarise
from auditor.system.outputs import check_writable, write_outputs

CASE_JSON, CASE_PDF = "audit.json", "audit.pdf"
SUMMARY_JSON, SUMMARY_PDF = "portfolio.json", "portfolio.pdf"


class Watcher(Protocol):
    def begin(self, cases: int) -> None: ...
    def advance(self) -> None: ...
    def warn(self, message: str) -> None: ...


class Run(NamedTuple):
    """`unchanged` names the cases whose earlier results stood. It is no part of the result."""

    portfolio: Portfolio
    unchanged: list[str]
    written: list[Path]


def audit_portfolio(
    folder: Path,
    out: Path,
    watcher: Watcher,
    *,
    rules: Path | None = None,
    texts: Path | None = None,
    pdf: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    complete: bool = False,
) -> Run:
    """What would fail every case is raised before any is begun."""
    cases = find_cases(folder)
    rules, texts = (path and path.absolute() for path in (rules, texts))
    options = Options(folder.absolute(), rules, texts, pdf, basis_digest(rules, texts), shared_digest(folder))
    _prepare(options)
    check_writable(out)
    stamps = {case: stamp for case in cases if (stamp := _standing_stamp(out / case, pdf))}
    work = [Job(case, options, stamps[case].made_from if case in stamps else None) for case in cases]
    if scheduler:
        from auditor.portfolio.cluster import run_on_cluster

        outcomes = run_on_cluster(work, scheduler, jobs, watcher.warn)
    else:
        outcomes = run_locally(work, jobs or usable_cores(), watcher.warn)
    briefs: dict[str, Brief] = {}
    failed: dict[str, tuple[Problem, ...]] = {}
    unchanged = []
    watcher.begin(len(cases))
    with closing(outcomes):
        for job, outcome in outcomes:
            if isinstance(outcome, Audited):
                outcome = _write_case(out / job.case, outcome)
            if isinstance(outcome, Audited):
                briefs[job.case] = outcome.brief
            elif isinstance(outcome, Failed):
                failed[job.case] = outcome.problems
            else:
                briefs[job.case] = stamps[job.case].brief
                unchanged.append(job.case)
            watcher.advance()
    portfolio = summarise(briefs, failed, complete=complete)
    return Run(portfolio, sorted(unchanged), _write_summary(out, portfolio, pdf))


def _prepare(options: Options) -> None:
    """Loads what the workers inherit, and so finds a bad rule book or a missing Pango once."""
    book_for.cache_clear()
    book_for(options)
    catalogue()
    if options.pdf:
        from auditor.reports.shared.pdf import load_weasyprint

        load_weasyprint()


def _standing_stamp(results: Path, pdf: bool) -> Stamp | None:
    stamp, wanted = read_stamp(results), (CASE_JSON, CASE_PDF) if pdf else (CASE_JSON,)
    return stamp if stamp and all(stamp.vouches_for(results, name) for name in wanted) else None


def _write_case(results: Path, audited: Audited) -> Audited | Failed:
    try:
        write_outputs(results, audited.files, _outdated(results, audited.files, CASE_JSON, CASE_PDF))
    except SetupError as error:
        return Failed.because(str(error))
    return audited


def _write_summary(out: Path, portfolio: Portfolio, pdf: bool) -> list[Path]:
    files = {SUMMARY_JSON: json_bytes(portfolio_document(portfolio))}
    if pdf:
        from auditor.reports.portfolio.pdf import portfolio_pdf

        files[SUMMARY_PDF] = portfolio_pdf(portfolio, files[SUMMARY_JSON])
    return write_outputs(out, files, _outdated(out, files, SUMMARY_JSON, SUMMARY_PDF))


def _outdated(folder: Path, files: dict[str, bytes], json: str, pdf: str) -> list[str]:
    """With --no-pdf, an earlier PDF goes if it would contradict the new JSON."""
    with suppress(OSError):
        if pdf in files or (folder / json).read_bytes() == files[json]:
            return []
    return [] if pdf in files else [pdf]
