"""`swpa-audit compare`."""

import argparse
from pathlib import Path

from auditor.cli.common import UNUSABLE, Commands, add_command, add_months, add_out, print_json

ORDER = 50


def register(commands: Commands) -> None:
    parser = add_command(commands, "compare", "price the same months under two schedules", run)
    parser.epilog = "Exit status: 0, also where the two differ; 2 unusable input, even in one case of a folder."
    parser.add_argument("case", metavar="CASE", type=Path, help="a case folder, or a folder of cases")
    for side, example in (("old", "P-09,NFTS-13A"), ("new", "P-23,NFS-23")):
        about = f"the {side} schedule, or one for each service, such as {example}"
        parser.add_argument(f"--{side}", metavar="ID", type=_names, action="extend", required=True, help=about)
    add_months(parser)
    add_out(parser)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def run(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.compare.run import compare
    from auditor.reports.compare.bundle import comparison_files
    from auditor.reports.compare.document import comparison_document
    from auditor.reports.shared.results import write_results

    book = load_book(arguments.rules, arguments.texts)
    comparison = compare(arguments.case, book, arguments.old, arguments.new, arguments.months or ())
    written = write_results(arguments.out, comparison_files(comparison, pdf=not arguments.no_pdf))
    if arguments.json:
        print_json(comparison_document(comparison))
    else:
        from auditor.reports.compare.terminal import print_comparison

        print_comparison(comparison, written)
    return UNUSABLE if comparison.unusable else 0
