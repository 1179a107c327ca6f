"""docs/case-files.md gives every key of contract.toml and events.toml, and no other."""

import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from auditor.case.terms.contract import Contract
from auditor.case.terms.events import Events
from auditor.case.terms.files import _AMENDABLE, CONTRACT, EVENTS, read_contract, read_events
from auditor.core.tomlfile import Table

PAGE = (Path(__file__).parents[2] / "docs" / "case-files.md").read_text(encoding="utf-8")


def within(annotation):
    yield annotation
    for part in get_args(annotation):
        yield from within(part)


def tables(heading, model):
    """Each table's heading on the page, with its plain keys."""
    keys = {}
    for name, field in model.model_fields.items():
        inner = [each for each in within(field.annotation) if isinstance(each, type) and issubclass(each, Table)]
        if inner:
            yield from tables(f"`[[{name}]]`" if get_origin(field.annotation) is list else f"`[{name}]`", inner[0])
        elif name == "readings":
            yield "`[readings]`", {}
        else:
            keys[field.alias or name] = field
    yield heading, keys


TABLES = dict([*tables("contract.toml", Contract), *tables("events.toml", Events)])
_, *PARTS = re.split(r"^#{2,3} (.+)$", PAGE, flags=re.M)
SECTIONS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))


def rows(heading):
    found = re.findall(r"^\| `(\w+)` \| (.+) \| (.+) \|$", SECTIONS[heading], flags=re.M)
    return {key: (default, meaning) for key, default, meaning in found}


def test_every_table_has_a_section():
    assert set(SECTIONS) > {*TABLES, "`[[amendments]]`"}
    assert {heading for heading in SECTIONS if heading.startswith("`")} <= {*TABLES, "`[[amendments]]`"}


@pytest.mark.parametrize("heading", TABLES)
def test_every_key_has_a_row_with_its_default_and_its_choices(heading):
    assert set(rows(heading)) == set(TABLES[heading])
    for key, (default, meaning) in rows(heading).items():
        field = TABLES[heading][key]
        assert (default == "Required") == field.is_required(), key
        if not field.is_required() and not field.default_factory and field.default not in (None, ""):
            assert default.strip('`"') == str(field.default).lower(), key
        choices = [each for part in within(field.annotation) if get_origin(part) is Literal for each in get_args(part)]
        assert all(f'`"{choice}"`' in default + meaning for choice in choices if isinstance(choice, str)), key


def models(model):
    yield model
    for field in model.model_fields.values():
        for inner in within(field.annotation):
            if isinstance(inner, type) and issubclass(inner, Table):
                yield from models(inner)


def test_every_key_has_a_title_and_a_question_for_the_forms():
    fields = [field for top in (Contract, Events) for model in models(top) for field in model.model_fields.values()]
    assert len(fields) > 100
    assert [field for field in fields if not field.title or "?" not in field.description] == []


def test_every_term_that_can_be_amended_has_a_row():
    assert set(rows("`[[amendments]]`")) == {"from", *_AMENDABLE}


def test_the_samples_can_be_read(tmp_path):
    for name in (CONTRACT, EVENTS):
        [sample] = re.findall(r"```toml\n(.*?)```", SECTIONS[name], flags=re.S)
        (tmp_path / name).write_text(sample, encoding="utf-8")
    contract = read_contract(tmp_path / CONTRACT)
    assert [version.peaking.contract_demand_kw for version in contract.versions] == [25000, 27000]
    assert read_events(tmp_path / EVENTS, contract).adder_notices
