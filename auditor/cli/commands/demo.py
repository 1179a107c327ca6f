"""`swpa-audit demo`."""

import argparse

from auditor.cli.common import Commands, add_command, add_out, print_json

ORDER = 90


def register(commands: Commands) -> None:
    parser = add_command(commands, "demo", "audit an invented case that ships with the program", run)
    parser.epilog = "Exit status: 0, although errors are found; they were put there."
    add_out(parser)
    parser.add_argument("--html", action="store_true", help="also write audit.html")
    parser.add_argument("--xlsx", action="store_true", help="also write audit.xlsx, with live formulas")


def run(arguments: argparse.Namespace) -> int:
    from auditor.api import check
    from auditor.outputs import write_outputs
    from auditor.reports.bundle import audit_files
    from auditor.reports.starter import demo_case

    audit = check(demo_case(), rules=arguments.rules, texts=arguments.texts)
    document = audit.to_dict()
    files = audit_files(audit, document, pdf=not arguments.no_pdf, html=arguments.html, xlsx=arguments.xlsx)
    written = write_outputs(arguments.out, files)
    if arguments.json:
        print_json(document)
    else:
        from auditor.reports.terminal import print_audit

        print_audit(audit, written)
        print("\nFor a copy of this case: swpa-audit init demo-case --demo")
        print("To start your own:       swpa-audit init my-case")
    return 0
