"""`swpa-audit check`."""

import argparse

from auditor.cli.common import Commands, add_case, add_command, add_months, add_out, print_json

ORDER = 10


def register(commands: Commands) -> None:
    parser = add_command(commands, "check", "audit every invoiced month of a case", run)
    parser.epilog = "Exit status: 0 verified, 1 misbilling or violation, 2 unusable input, 3 something undetermined."
    add_case(parser)
    add_months(parser)
    add_out(parser)
    parser.add_argument("--html", action="store_true", help="also write audit.html")
    parser.add_argument("--xlsx", action="store_true", help="also write audit.xlsx, with live formulas")


def run(arguments: argparse.Namespace) -> int:
    from auditor.api import check
    from auditor.outputs import write_outputs
    from auditor.reports.bundle import audit_files

    audit = check(arguments.case, months=arguments.months, rules=arguments.rules, texts=arguments.texts)
    document = audit.to_dict()
    files = audit_files(audit, document, pdf=not arguments.no_pdf, html=arguments.html, xlsx=arguments.xlsx)
    written = write_outputs(arguments.out, files)
    if arguments.json:
        print_json(document)
    else:
        from auditor.reports.terminal import print_audit

        print_audit(audit, written)
    return audit.exit_status
