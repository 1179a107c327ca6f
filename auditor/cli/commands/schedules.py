"""`swpa-audit schedules`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from auditor.cli import importing
from auditor.cli.common import RULES_FOLDER, UNUSABLE, Commands, add_command, day_argument, print_json
from auditor.core.text import printable

if TYPE_CHECKING:
    from auditor.rulebook.book import RuleBook

ORDER = 70
FAILED = 1


def register(commands: Commands) -> None:
    parser = add_command(commands, "schedules", "read, write and check the rule book", run_list)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")
    add_command(actions, "list", "list the schedules, and the periods that the book lacks", run_list)

    show = add_command(actions, "show", "show a schedule's rates, sections and rules", run_show)
    show.add_argument("name", metavar="ID")

    diff = add_command(actions, "diff", "show how two schedules differ in rates and logic", run_diff)
    diff.add_argument("old", metavar="OLD")
    diff.add_argument("new", metavar="NEW")

    importing.register(actions)

    new = add_command(actions, "new", "start a commented schedule file", run_new)
    new.add_argument("name", metavar="ID", help="the new schedule's name, as invoices will give it")
    new.add_argument("--from", dest="base", metavar="ID", required=True, help="the schedule that it extends")
    new.add_argument(
        "--start", metavar="DATE", type=day_argument, help="its first day; by default, when the latest one ends"
    )
    new.add_argument("--end", metavar="DATE", type=day_argument, help="its last day")
    new.add_argument("--proposal", action="store_true", help="only for comparing; it never prices an audit")
    new.add_argument("--out", metavar="DIR", type=Path, help=f"default: the --rules folder, or else {RULES_FOLDER}")

    lint = add_command(actions, "lint", "check the schedule files, and with --texts prove them", run_lint)
    lint.add_argument("names", metavar="ID", nargs="*", help="the schedules to check; by default all")
    lint.add_argument("--quiet", action="store_true", help="print the problems only")
    lint.epilog = "Exit status: 0 no problem, 1 a problem, 2 unusable input."

    test = add_command(actions, "test", "run examples, and list the rules that none fires", run_test)
    test.add_argument("examples", metavar="DIR", type=Path, help="a folder of examples, or one example")
    about = "list the unfired rules of this schedule; by default your own, or else all that were used"
    test.add_argument("--schedule", dest="names", metavar="ID", action="append", default=[], help=about)
    test.epilog = "Exit status: 0 all passed, 1 an example failed, 2 an example could not be run."

    add_command(actions, "rules", "list the rules that a schedule file may name", run_rules)
    add_command(actions, "terms", "list the rates and conditions that a schedule file may state", run_terms)
    add_command(actions, "schema", "print the JSON Schema of a schedule file", run_schema)


def _book(arguments: argparse.Namespace) -> "RuleBook":
    from auditor.audit.catalogue import load_book

    return load_book(arguments.rules, arguments.texts)


def run_list(arguments: argparse.Namespace) -> int:
    from auditor.reports.schedules import document as book_json
    from auditor.reports.schedules import terminal as book_terminal

    book = _book(arguments)
    if arguments.json:
        print_json(book_json.list_document(book))
    else:
        book_terminal.print_list(book)
    return 0


def run_show(arguments: argparse.Namespace) -> int:
    from auditor.reports.schedules import document as book_json
    from auditor.reports.schedules import terminal as book_terminal

    book = _book(arguments)
    schedule = book.get(arguments.name)
    if arguments.json:
        print_json(book_json.schedule_document(book, schedule))
    else:
        book_terminal.print_schedule(book, schedule)
    return 0


def run_diff(arguments: argparse.Namespace) -> int:
    from auditor.authoring.diff import diff
    from auditor.reports.schedules import document as book_json
    from auditor.reports.schedules import terminal as book_terminal

    book = _book(arguments)
    result = diff(book, book.get(arguments.old), book.get(arguments.new))
    if arguments.json:
        print_json(book_json.diff_document(result))
    else:
        book_terminal.print_diff(result)
    return 0


def run_new(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.authoring.new import draft, write_draft
    from auditor.rulebook.load import schedule_paths

    folder = arguments.out or Path(arguments.rules or RULES_FOLDER)
    # The folder's first file has no others to be read with.
    own = Path(arguments.rules or folder)
    read = arguments.rules or arguments.out is None
    book = load_book(own if read and own.is_dir() and schedule_paths(own) else None)
    made = draft(book, arguments.name, arguments.base, arguments.start, arguments.end, proposal=arguments.proposal)
    path = write_draft(made, folder)
    if arguments.json:
        print_json({"format": 1, "schedule": made.id, "from": str(made.start), "file": str(path)})
    else:
        rates = f"so far has the rates of {made.base.id}" if made.carry_over else "has no confirmed term so far"
        print(printable(f"Wrote {path}. It begins on {made.start}, and {rates}."))
        if not made.carry_over:
            print("With the official text at hand, 'swpa-audit schedules import FILE' fills in the terms for you.")
        print(printable(f"Edit it, then run: swpa-audit schedules lint --rules {folder}"))
    return 0


def run_lint(arguments: argparse.Namespace) -> int:
    from auditor.authoring.lint.run import lint
    from auditor.reports.schedules.proofs import print_lint

    result = lint(arguments.rules, arguments.texts, arguments.names)
    if arguments.json:
        print_json(result.to_dict())
    else:
        print_lint(result, quiet=arguments.quiet)
    return FAILED if result.problems else 0


def run_test(arguments: argparse.Namespace) -> int:
    from auditor.authoring.examples.suite import run_suite
    from auditor.reports.schedules.proofs import print_suite

    suite = run_suite(arguments.examples, _book(arguments), arguments.names)
    if arguments.json:
        print_json(suite.to_dict())
    else:
        print_suite(suite)
    return UNUSABLE if suite.unusable else FAILED if suite.failed else 0


def run_rules(arguments: argparse.Namespace) -> int:
    from auditor.reports.schedules import document as book_json
    from auditor.reports.schedules import terminal as book_terminal

    if arguments.json:
        print_json(book_json.rules_document())
    else:
        book_terminal.print_rules()
    return 0


def run_terms(arguments: argparse.Namespace) -> int:
    from auditor.reports.schedules import document as book_json
    from auditor.reports.schedules import terminal as book_terminal

    if arguments.json:
        print_json(book_json.terms_document())
    else:
        book_terminal.print_terms()
    return 0


def run_schema(_: argparse.Namespace) -> int:
    from auditor.authoring.schema import schedule_schema

    print_json(schedule_schema())
    return 0
