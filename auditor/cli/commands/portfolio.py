"""`swpa-audit portfolio`."""

import argparse
import sys
from pathlib import Path

from auditor.cli.common import Commands, add_command, add_out, print_json
from auditor.core.text import counted, printable

ORDER = 60
_MOST_PROBLEMS = 3


def register(commands: Commands) -> None:
    parser = add_command(commands, "portfolio", "audit every case under a folder, and rank the customers", run)
    parser.epilog = (
        "A second run audits only what has changed. Exit status: 2 if any case could not be audited; otherwise"
        " 1 misbilling or violation, 3 something undetermined, 0 all verified."
    )
    parser.add_argument(
        "folder", metavar="DIR", type=Path, help="the case folders, and any prices or events they share"
    )
    add_out(parser)
    parser.add_argument("--jobs", metavar="N", type=_count, help="cases to audit at once; default: one for each core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--complete",
        action="store_true",
        help="every customer is here, so the regulation adder's shares must reach 100%%",
    )


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of 1 or more")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    from auditor.portfolio.document import portfolio_document
    from auditor.portfolio.run import audit_portfolio
    from auditor.reports.portfolio.bundle import PortfolioReports
    from auditor.reports.shared.progress import ProgressBar

    with ProgressBar() as bar:
        portfolio, unchanged, written = audit_portfolio(
            arguments.folder,
            arguments.out,
            PortfolioReports(pdf=not arguments.no_pdf),
            bar,
            rules=Path(arguments.rules) if arguments.rules else None,
            texts=Path(arguments.texts) if arguments.texts else None,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            complete=arguments.complete,
        )
    for case, problems in portfolio.failed.items():
        rest = len(problems) - _MOST_PROBLEMS
        more = [f"{counted(rest, 'more problem')}: see portfolio.json"] if rest > 0 else []
        print(printable(f"{case} was not audited:"), file=sys.stderr)
        for line in [*map(str, problems[:_MOST_PROBLEMS]), *more]:
            print(printable(f"  {line}"), file=sys.stderr)
    audited = counted(len(portfolio.ranking) - len(unchanged), "case")
    print(f"Audited {audited}{f'; {len(unchanged):,} had not changed' if unchanged else ''}.", file=sys.stderr)
    if arguments.json:
        print_json(portfolio_document(portfolio))
    else:
        from auditor.reports.portfolio.terminal import print_portfolio

        print_portfolio(portfolio, written)
    return portfolio.exit_status
