"""Audits every case of a portfolio, and writes the results. This process is the only one that writes."""

from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, Protocol

from auditor.audit.catalogue import catalogue
from auditor.audit.fingerprint import basis_digest
from auditor.case.portfolio_folder import find_cases
from auditor.core.errors import Problem, SetupError
from auditor.portfolio.brief import Brief
from auditor.portfolio.job import Audited, CaseReports, Failed, Job, Options, book_for
from auditor.portfolio.pool import run_locally
from auditor.portfolio.stamp import Stamp, read_stamp, shared_digest
from auditor.portfolio.summary import Portfolio, summarise
from auditor.system.outputs import check_writable
from auditor.system.workers import usable_cores


class Reports(CaseReports, Protocol):
    def case_names(self) -> tuple[str, ...]: ...
    def summary_files(self, portfolio: Portfolio) -> dict[str, bytes]: ...
    def write(self, folder: Path, files: Mapping[str, bytes], warn: Callable[[str], None]) -> list[Path]: ...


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
    reports: Reports,
    watcher: Watcher,
    *,
    rules: Path | None = None,
    texts: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    complete: bool = False,
) -> Run:
    """What would fail every case is raised before any is begun."""
    cases = find_cases(folder)
    rules, texts = (path and path.absolute() for path in (rules, texts))
    options = Options(folder.absolute(), rules, texts, reports, basis_digest(rules, texts), shared_digest(folder))
    _prepare(options)
    check_writable(out)
    wanted = reports.case_names()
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
                outcome = _write_case(reports, out / job.case, outcome)
            if isinstance(outcome, Audited):
                briefs[job.case] = outcome.brief
            elif isinstance(outcome, Failed):
                failed[job.case] = outcome.problems
            else:
                briefs[job.case] = stamps[job.case].brief
                unchanged.append(job.case)
            watcher.advance()
    portfolio = summarise(briefs, failed, complete=complete)
    return Run(portfolio, sorted(unchanged), reports.write(out, reports.summary_files(portfolio), watcher.warn))


def _prepare(options: Options) -> None:
    """Loads what the workers inherit, and so finds a bad rule book once."""
    book_for.cache_clear()
    book_for(options)
    catalogue()


def _standing_stamp(results: Path, wanted: tuple[str, ...]) -> Stamp | None:
    stamp = read_stamp(results)
    return stamp if stamp and all(stamp.vouches_for(results, name) for name in wanted) else None


def _write_case(reports: Reports, results: Path, audited: Audited) -> Audited | Failed:
    try:
        # The same notice for each of many cases would bury the summary's.
        reports.write(results, audited.files, lambda _: None)
    except SetupError as error:
        return Failed.because(str(error))
    return audited
