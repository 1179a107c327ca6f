"""The order of rows, and how they are shared among files, never changes a result."""

import csv
import random
from dataclasses import replace

from support.cases import case_folder
from support.invented_bills import LAYOUTS, audited, laid_out

import auditor

COLUMNS = ("invoice", "month", "schedule", "charge", "point", "quantity", "rate", "amount")


def with_errors(lines, rng):
    """Several at once, so that the matching has choices to make."""
    options = ([[x], [x], [x], [], [x, x], [replace(x, amount=x.amount + 1)]] for x in lines)
    return [line for option in options for line in rng.choice(option)]


def substance(audit):
    """All but the file and row of each record."""
    rows = [
        (m.month, r.charge, r.schedule, r.point, r.billed, r.expected, r.status)
        for m in audit.months
        for r in m.charges
    ]
    return rows, [(f.id, f.kind, f.amount, f.message, f.effect, f.hours, f.citations) for f in audit.findings]


def test_the_order_of_invoice_lines_changes_nothing(right, draw):
    rng = random.Random(str(draw))
    for layout in rng.sample(list(LAYOUTS), 3):
        lines = with_errors(laid_out(right.lines, layout, str(draw)), rng)
        rows = rng.sample([line.source for line in lines], len(lines))
        moved = sorted(
            (replace(line, source=row) for line, row in zip(lines, rows, strict=True)), key=lambda x: x.source
        )
        assert substance(audited(right.case, moved)) == substance(audited(right.case, lines)), layout


def test_rows_shuffled_among_several_files_change_nothing(right, draw, tmp_path):
    rng = random.Random(str(draw))
    folder = case_folder(tmp_path, **right.tables)
    with (folder / "invoices.csv").open("w", newline="") as file:
        rows = ([getattr(line, column) for column in COLUMNS] for line in with_errors(right.lines, rng))
        csv.writer(file).writerows([COLUMNS, *rows])
    settings = folder / "inputs.toml"
    before = substance(auditor.check(folder))
    settings.write_text(settings.read_text().replace('.csv"', '/*"'))
    for table in sorted(folder.glob("*.csv")):
        header, *rows = table.read_text().splitlines()
        rng.shuffle(rows)
        table.unlink()
        table.with_suffix("").mkdir()
        for at, name in enumerate("ab" if len(rows) > 1 else "a"):
            (table.with_suffix("") / f"{name}.csv").write_text("\n".join([header, *rows[at::2]]))
    assert substance(auditor.check(folder)) == before
