"""`swpa-audit check`."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from auditor.cli.common import Commands, add_case, add_command, add_months, add_out, dollars_argument, print_json
from auditor.core.errors import InputError, Problem

if TYPE_CHECKING:
    from auditor.compare.baseline import Snapshot

ORDER = 10


def register(commands: Commands) -> None:
    parser = add_command(commands, "check", "audit every invoiced month of a case", run)
    parser.epilog = "Exit status: 0 verified, 1 misbilling or violation, 2 unusable input, 3 something undetermined."
    add_case(parser)
    add_months(parser)
    add_out(parser)
    parser.add_argument("--html", action="store_true", help="also write audit.html")
    parser.add_argument("--xlsx", action="store_true", help="also write audit.xlsx, with live formulas")
    about = "fold smaller differences into one line; they still count in every total"
    parser.add_argument("--materiality", metavar="DOLLARS", type=dollars_argument, help=about)
    parser.add_argument(
        "--baseline", metavar="FILE", type=Path, help="an earlier audit.json; show what has moved since"
    )
    about = "with --baseline: exit 1 if an amount or a finding has moved, and otherwise 0"
    parser.add_argument("--fail-on-change", action="store_true", help=about)


def run(arguments: argparse.Namespace) -> int:
    from auditor.api import check
    from auditor.reports.audit.bundle import audit_files
    from auditor.reports.shared.results import write_results

    baseline = _baseline(arguments)
    gate = arguments.fail_on_change
    audit = check(arguments.case, months=arguments.months, rules=arguments.rules, texts=arguments.texts)
    document = audit.to_dict()
    moved = None
    in_words = None
    if baseline:
        from auditor.compare.baseline import drift
        from auditor.reports.audit.drift import drift_document, drift_in_words

        moved = drift(baseline, document, arguments.months or ())
        if gate and not (moved.months or moved.changed):
            message = "holds none of these months, so the gate could not fail"
            raise InputError([Problem(str(arguments.baseline), "", message, "Give a baseline that covers them.")])
        document |= drift_document(moved)
        in_words = drift_in_words(moved)
    failed = bool(gate and moved and moved.changed)
    # A gate that replaced its own baseline would pass when it was run again.
    if failed and _same_file(arguments.baseline, arguments.out / "audit.json"):
        written = []
        print(f"Nothing was written, to keep the baseline in {arguments.out}. Use another --out.", file=sys.stderr)
    else:
        files = audit_files(
            audit,
            document,
            pdf=not arguments.no_pdf,
            html=arguments.html,
            xlsx=arguments.xlsx,
            drift=in_words,
            materiality=arguments.materiality,
        )
        written = write_results(arguments.out, files)
    if arguments.json:
        print_json(document)
    else:
        from auditor.reports.audit.terminal import print_audit
        from auditor.summary.summary import Summary

        print_audit(Summary(audit, arguments.materiality), written)
        if moved:
            from auditor.reports.audit.drift import print_drift

            print_drift(moved)
    return int(failed) if gate else audit.exit_status


def _baseline(arguments: argparse.Namespace) -> "Snapshot | None":
    if arguments.baseline is None:
        if arguments.fail_on_change:
            raise InputError([Problem("", "--fail-on-change", "has nothing to compare", "Add --baseline audit.json.")])
        return None
    from auditor.compare.baseline import read_baseline

    return read_baseline(arguments.baseline)


def _same_file(first: Path, second: Path) -> bool:
    return second.exists() and first.samefile(second)
