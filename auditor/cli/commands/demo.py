"""`swpa-audit demo`."""

import argparse
from datetime import date

from auditor.cli.common import Commands, add_command, add_out, print_json
from auditor.core.text import printable

ORDER = 90
# Fixed, so that the demo's letter and its interest are the same on any day.
_LETTER_DATE = date(2026, 1, 15)


def register(commands: Commands) -> None:
    parser = add_command(commands, "demo", "audit and dispute an invented case that ships with the program", run)
    parser.epilog = "Exit status: 0, although errors are found; they were put there."
    parser.add_argument("--bills", action="store_true", help="audit three invented PDF bills alone, with no contract")
    add_out(parser)
    parser.add_argument("--html", action="store_true", help="also write each report as HTML")
    parser.add_argument("--xlsx", action="store_true", help="also write each report as a workbook with live formulas")


def run(arguments: argparse.Namespace) -> int:
    from auditor.api import check
    from auditor.audit.catalogue import load_book
    from auditor.dispute.prepare import prepare_dispute
    from auditor.reports.audit.bundle import audit_files
    from auditor.reports.case.starter import demo_case
    from auditor.reports.dispute.bundle import COMPANIONS, dispute_files
    from auditor.reports.shared.results import write_results

    case = demo_case(bills_only=arguments.bills)
    audit = check(case, rules=arguments.rules, texts=arguments.texts)
    dispute = prepare_dispute(case, load_book(arguments.rules, arguments.texts), _LETTER_DATE)
    document = audit.to_dict()
    kinds = {"pdf": not arguments.no_pdf, "html": arguments.html, "xlsx": arguments.xlsx}
    letters = dispute_files(dispute, dispute.to_dict(), **kinds)
    files = audit_files(audit, document, **kinds) | letters
    written = write_results(arguments.out, files, companions=COMPANIONS)
    if arguments.json:
        print_json(document)
    else:
        from auditor.reports.audit.terminal import print_audit
        from auditor.reports.dispute.terminal import where_files_go
        from auditor.summary.summary import Summary

        print_audit(Summary(audit), [path for path in written if path.name not in letters])
        print("\nA dispute of these bills is also written.")
        for line in where_files_go(dispute, [path for path in written if path.name in letters]):
            print(printable(line))
        if arguments.bills:
            print("\nFor a copy of these bills: swpa-audit init demo-bills --demo-bills")
        else:
            print("\nFor a copy of this case:   swpa-audit init demo-case --demo")
            print("For a case of bills alone: swpa-audit demo --bills")
        print("To audit your own:         swpa-audit check july.pdf august.pdf")
    return 0
