"""The terminal in a legacy Windows code page."""

import io
import re
import sys
from pathlib import Path

import pytest

import auditor
from auditor.reports.shared.console import PlainConsole, styled, table
from auditor.system.terminal import as_shown, prepare_streams

WORKINGS = "P-23 §3.2: 100 kWh × (0.95 − 0.8) ÷ √2 at Łódź…"


def terminal(monkeypatch, encoding, name="stdout"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, name, stream)
    prepare_streams()
    return lambda: stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("name", ["stdout", "stderr"])
@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", WORKINGS),
        ("cp1252", "P-23 §3.2: 100 kWh × (0.95 - 0.8) ÷ sqrt2 at [U+0141]ódz…"),
        ("cp437", "P-23 sec. 3.2: 100 kWh x (0.95 - 0.8) ÷ √2 at [U+0141]ódz..."),
    ],
)
def test_what_cannot_be_encoded_has_a_stand_in(monkeypatch, name, encoding, shown):
    screen = terminal(monkeypatch, encoding, name)
    print(WORKINGS, end="", file=getattr(sys, name))
    assert screen() == shown


def test_a_table_keeps_its_columns_in_line(monkeypatch):
    screen = terminal(monkeypatch, "cp437")
    PlainConsole().print(table(("Provision", "Amount"), [("§1…", "$1"), (styled("§2"), "$2"), ("3", "$3")]))
    assert len({line.index("$") for line in screen().splitlines() if "$" in line}) == 1


def test_every_sign_in_the_rules_and_schedules_has_a_spelling(monkeypatch):
    terminal(monkeypatch, "ascii")
    rules = Path(auditor.__file__).parents[1] / "rules"
    text = "".join(file.read_text("utf-8") for file in rules.rglob("*") if file.suffix in (".py", ".toml"))
    assert "×" in text
    assert re.findall(r"\[U\+\w+\]", as_shown(text)) == []
