"""Follows docs/schedule-changes.md as a new user would: types its commands, saves its files, reads its output."""

import json
import re
import shlex
from pathlib import Path

import pdfplumber
from support.commands import run

PAGE = Path(__file__).parents[2] / "docs" / "schedule-changes.md"
BLOCK = re.compile(r"(?:`([\w./-]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def type_commands(block):
    for entry in block.split("$ swpa-audit ")[1:]:
        command, *shown = entry.strip().splitlines()
        result = run(*shlex.split(command, comments=True))
        assert result.status == int(command.partition("# exits ")[2] or 0), f"{command}\n{result.err}"
        for line in shown:
            assert " ".join(line.split()) in result.words
        yield command


def edit(path, block):
    lines, changes = path.read_text(encoding="utf-8").splitlines(), block.splitlines()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        lines[lines.index(old[1:])] = new[1:]
    path.write_text("\n".join(lines), encoding="utf-8")


def text_of(path):
    with pdfplumber.open(path) as pdf:
        return " ".join(" ".join(page.extract_text() for page in pdf.pages).split())


def test_a_successor_is_written_linted_diffed_compared_and_used(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    walk = PAGE.read_text(encoding="utf-8").partition("## Add a successor")[2].partition("\n## ")[0]
    typed = []
    for name, language, block in BLOCK.findall(walk):
        if language == "console":
            typed += type_commands(block)
        elif language == "diff":
            edit(Path(name), block)
        else:
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(block, encoding="utf-8")
    assert {"new", "lint", "diff", "compare", "test", "check"} <= set(" ".join(typed).split())

    audit = json.loads(Path("audit-out/audit.json").read_text())
    [wrong] = [finding for finding in audit["findings"] if finding["rule"] == "wrong-rate"]
    assert wrong["amount"] == "-450.00"  # 1,000 kW × ($5.30 − $5.75)
    assert (wrong["citations"][0]["schedule"], wrong["citations"][0]["section"]) == ("P-27", "2.1.1")
    assert "$5.75" in wrong["citations"][0]["provision"]
    [own] = [entry for entry in audit["rule_book"] if entry["user"]]
    for report in ("audit.pdf", "compare.pdf"):
        assert own["sha256"] in text_of(Path("audit-out", report))
    assert "+$5,400.00" in text_of("audit-out/compare.pdf")
