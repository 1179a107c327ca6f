"""The audit of one case, as a worker does it. A worker writes nothing, so its death can spoil no file."""

import os
import traceback
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import localcontext
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Protocol

from auditor.audit.catalogue import load_book
from auditor.audit.result import Audit
from auditor.audit.run import audit_case
from auditor.case.common import Common, read_common
from auditor.case.load import load_case
from auditor.core.errors import InputError, Problem, SetupError
from auditor.core.money import EXACT
from auditor.portfolio.brief import Brief, brief_of
from auditor.portfolio.stamp import STAMP, inputs_digest, stamp_bytes
from auditor.rulebook.book import RuleBook


class CaseReports(Hashable, Protocol):
    """Renders a case's results. It is sent to the workers."""

    def case_files(self, audit: Audit) -> dict[str, bytes]: ...


class Options(NamedTuple):
    """The same for every case of a run. `basis` digests program and rule book, and `shared` the shared files."""

    portfolio: Path
    rules: Path | None
    texts: Path | None
    reports: CaseReports
    basis: str
    shared: str


class Job(NamedTuple):
    """`done_from` is the digest that the case's earlier results were made from, if they are all still whole."""

    case: str
    options: Options
    done_from: str | None = None


@dataclass(frozen=True)
class Audited:
    brief: Brief
    files: dict[str, bytes]


@dataclass(frozen=True)
class Unchanged:
    """The earlier results stand."""


@dataclass(frozen=True)
class Failed:
    problems: tuple[Problem, ...]

    @classmethod
    def because(cls, message: str, cure: str = "") -> "Failed":
        return cls((Problem("", "", message, cure),))


Outcome = Audited | Unchanged | Failed


@lru_cache(maxsize=1)
def book_for(options: Options) -> RuleBook:
    """A book of its own, since one that an earlier run used would remember passages of texts that have changed."""
    book = load_book(options.rules, options.texts)
    return RuleBook(book.schedules, book.gaps, options.texts, book.notices)


@lru_cache(maxsize=1)
def _common_for(options: Options) -> Common:
    with localcontext(EXACT):
        return read_common(options.portfolio)


def run_job(job: Job) -> Outcome:
    """Never raises: whatever goes wrong belongs to this case alone."""
    try:
        return _audit(job)
    except InputError as error:
        return Failed(error.problems)
    except SetupError as error:
        return Failed.because(str(error))
    except MemoryError:
        return Failed.because("Its audit ran out of memory.", "Use fewer --jobs, or split the case by year.")
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        fault = f"{type(error).__name__}: {error} ({os.path.basename(place.filename)}, line {place.lineno})"
        return Failed.because(f"swpa-audit stopped on a fault of its own: {fault}.", "Please report it.")


def _audit(job: Job) -> Outcome:
    options = job.options
    folder = options.portfolio / job.case
    # Taken before the files are read: if one changes in between, the next run audits the case again.
    made_from = inputs_digest(folder, options.basis, options.shared)
    if made_from == job.done_from:
        return Unchanged()
    case = load_case(folder, common=_common_for(options))
    audit = audit_case(case, book_for(options))
    files = options.reports.case_files(audit)
    brief = brief_of(case, audit)
    return Audited(brief, {**files, STAMP: stamp_bytes(made_from, files, brief)})
