"""No Python source asks for a schedule by name. A message, help text or docstring may give one as an example."""

import ast
import re
from pathlib import Path

import pytest

from auditor.audit.catalogue import load_book

ROOT = Path(__file__).parents[2]
BOOK = load_book()
IDS = {schedule.id for schedule in BOOK.schedules} | {name for gap in BOOK.gaps for name in gap.ids}
PREFIXES = "|".join({name.partition("-")[0] for name in IDS})
# A whole name, in any case and with or without its hyphen, or the start of one, as startswith would take it.
NAME = re.compile(rf"\^?(?:(?i:(?:{PREFIXES})[-_ ]?\d\d[a-z]?(?:-\w+)?)|(?:{PREFIXES})-\d?|NFT?S|EE)(?:\.\w+)?")


def names_in(source):
    constants = (node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
    return [value for value in constants if isinstance(value, str) and NAME.fullmatch(value.strip())]


@pytest.mark.parametrize("name", [*sorted(IDS), "p23", "NFTS", "P-", "P-23.toml"])
def test_the_search_would_find_a_name(name):
    assert names_in(f"if schedule.id.startswith({name!r}): pass") == [name]


def test_no_source_names_a_schedule():
    sources = [path for folder in ("auditor", "rules", "scripts") for path in (ROOT / folder).rglob("*.py")]
    assert sources
    found = {str(path.relative_to(ROOT)): names_in(path.read_text(encoding="utf-8")) for path in sources}
    assert {path: names for path, names in found.items() if names} == {}
