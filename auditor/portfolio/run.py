"""Audits every case of a portfolio, and writes the results. This process is the only one that writes."""

from contextlib import closing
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
from auditor.reports.shared.results import write_results
from auditor.system.outputs import check_writable

CASE_JSON = "audit.json"
SUMMARY_JSON = "portfolio.json"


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
    wanted = _wanted(pdf)
    stamps = {case: stamp for case in cases if (stamp := _standing_stamp(out / case, wanted))}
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
    return Run(portfolio, sorted(unchanged), _write_summary(out, portfolio, pdf, watcher))


def _prepare(options: Options) -> None:
    """Loads what the workers inherit, and so finds a bad rule book once."""
    book_for.cache_clear()
    book_for(options)
    catalogue()


def _wanted(pdf: bool) -> tuple[str, ...]:
    """The files of each case. Naming the report loads WeasyPrint, which the workers then inherit."""
    if not pdf:
        return (CASE_JSON,)
    from auditor.reports.shared.pdf import printed_name

    return CASE_JSON, printed_name("audit")


def _standing_stamp(results: Path, wanted: tuple[str, ...]) -> Stamp | None:
    stamp = read_stamp(results)
    return stamp if stamp and all(stamp.vouches_for(results, name) for name in wanted) else None


def _write_case(results: Path, audited: Audited) -> Audited | Failed:
    try:
        # The same notice for each of many cases would bury the summary's.
        write_results(results, audited.files, warn=lambda _: None)
    except SetupError as error:
        return Failed.because(str(error))
    return audited


def _write_summary(out: Path, portfolio: Portfolio, pdf: bool, watcher: Watcher) -> list[Path]:
    files = {SUMMARY_JSON: json_bytes(portfolio_document(portfolio))}
    if pdf:
        from auditor.reports.portfolio.pdf import printed_portfolio

        files |= printed_portfolio(portfolio, files[SUMMARY_JSON])
    return write_results(out, files, warn=watcher.warn)
