"""`swpa-audit schedules import`, `review` and `confirm`."""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

from auditor.cli.common import RULES_FOLDER, Commands, add_command, day_argument, print_json
from auditor.core.text import printable

_ALL = "also list the terms that have not changed"


def register(actions: Commands) -> None:
    parser = add_command(actions, "import", "write a schedule file for each schedule in an official text", run_import)
    parser.epilog = (
        f"The files go to the --rules folder, or else to {RULES_FOLDER}. Exit status: 2 if none was written."
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="text, PDF, or the Federal Register's HTML or XML")
    parser.add_argument("--proposal", action="store_true", help="only for comparing; it never prices an audit")
    parser.add_argument("--only", metavar="ID", action="append", default=[], help="take just this one from a notice")
    parser.add_argument("--overwrite", action="store_true", help="replace the file of an earlier import")
    parser.add_argument("--all", action="store_true", help=_ALL)
    stated = parser.add_argument_group("in place of what the text gives")
    stated.add_argument("--id", metavar="ID", help="the schedule's name, as invoices give it")
    stated.add_argument("--family", choices=("peaking", "transmission", "excess_energy"), help="its service")
    stated.add_argument("--start", metavar="DATE", type=day_argument, help="its first day")
    stated.add_argument("--end", metavar="DATE", type=day_argument, help="its last day")
    stated.add_argument("--from", "--nearest", dest="nearest", metavar="ID", help="the known schedule to match it with")

    parser = add_command(actions, "review", "show a schedule's figures beside their passages", run_review)
    parser.add_argument("name", metavar="ID")
    parser.add_argument("--all", action="store_true", help=_ALL)

    parser = add_command(actions, "confirm", "confirm or enter the terms and sections of your schedule", run_confirm)
    parser.add_argument("name", metavar="ID")
    about = "a term to confirm as it stands, or with its value, such as capacity_rate=5.75"
    parser.add_argument("terms", metavar="TERM[=VALUE]", nargs="*", help=about)
    about = "a section whose rules you have checked against its text; repeat it for more"
    parser.add_argument("--section", dest="sections", metavar="SECTION", action="append", default=[], help=about)


def _folder(arguments: argparse.Namespace) -> Path:
    return Path(arguments.rules or RULES_FOLDER)


def run_import(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.authoring.importing.run import Overrides, import_schedules
    from auditor.authoring.review import review
    from auditor.reports.schedules.review import print_import, review_document

    folder = _folder(arguments)
    # A fault in --texts must show before anything is written.
    load_book(texts=arguments.texts)
    overrides = Overrides(
        id=arguments.id,
        family=arguments.family,
        start=arguments.start,
        end=arguments.end,
        nearest=arguments.nearest,
        proposal=arguments.proposal,
        only=tuple(arguments.only),
    )
    result = import_schedules(arguments.file, folder, overrides, overwrite=arguments.overwrite)
    book = load_book(folder, arguments.texts)
    reviews = [(written, review(book, book.get(written.id))) for written in result.written]
    if arguments.json:
        schedules = [
            {**review_document(each), "file": str(written.path), "notes": written.notes, "gone": written.gone}
            for written, each in reviews
        ]
        print_json({"format": 1, "schedules": schedules, "problems": [asdict(each) for each in result.refused]})
    else:
        print_import(reviews, folder, every_term=arguments.all)
    for problem in result.refused:
        print(printable(str(problem)), file=sys.stderr)
    return 0


def run_review(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.authoring.review import review
    from auditor.reports.schedules.review import print_review, review_document

    folder = _folder(arguments)
    book = load_book(folder, arguments.texts)
    result = review(book, book.get(arguments.name))
    if arguments.json:
        print_json({"format": 1, **review_document(result)})
    else:
        print_review(result, folder, every_term=arguments.all)
    return 0


def run_confirm(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.authoring.confirm import confirm
    from auditor.authoring.review import review
    from auditor.reports.schedules.review import print_confirmed, review_document

    folder = _folder(arguments)
    entered = (each.partition("=") for each in arguments.terms)
    terms = {name.strip(): value if equals else None for name, equals, value in entered}
    path = confirm(folder, arguments.name, terms, arguments.sections)
    book = load_book(folder)
    result = review(book, book.get(arguments.name))
    if arguments.json:
        print_json({"format": 1, **review_document(result), "file": str(path)})
    else:
        print_confirmed(result, path, list(terms))
    return 0
