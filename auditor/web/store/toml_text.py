"""Changes the values in a TOML text, and leaves the rest as its author wrote it."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

_COMMENT = re.compile(r"""(?:[^#"']|"(?:\\.|[^"\\])*"|'[^']*')*+(#.*)""")


def rewritten(text: str, data: Mapping[str, Any]) -> str:
    """The text, changed as little as it takes to hold `data`. Every comment stays."""
    return next(version for version in _versions(text, data) if _holds(version, data))


def _versions(text: str, data: Mapping[str, Any]) -> Iterator[str]:
    """From the gentlest to the surest, since tomlkit cannot edit every layout that TOML allows."""
    try:
        document = tomlkit.parse(text)
        _update(document, _parsed(text), data, inline=False)
        yield _with_comments_of(text, document.as_string())
    except (TOMLKitError, LookupError, TypeError, ValueError):
        pass
    afresh = tomlkit.document()
    _update(afresh, {}, data, inline=False)
    yield "".join(f"{comment}\n" for comment in _comments(text.split("\n"))) + afresh.as_string()


def _parsed(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=Decimal)


def _holds(text: str, data: Mapping[str, Any]) -> bool:
    try:
        return _parsed(text) == data
    except ValueError:
        return False


def _update(table: Any, old: Mapping[str, Any], new: Mapping[str, Any], *, inline: bool) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if key in old and old[key] == value and type(old[key]) is type(value):
            continue
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _update(table[key], old[key], value, inline=True)
        elif isinstance(table.get(key), AoT) and value:
            _update_entries(table[key], old[key], value)
        else:
            table[key] = _item(value, inline=inline)


def _update_entries(entries: AoT, old: list[Any], new: list[Any]) -> None:
    """One edit changes entries in place, adds some at the end, or removes some."""
    if len(new) < len(old):
        for index in reversed(range(len(old))):
            if old[index] not in new:
                del entries[index]
        return
    for entry, before, after in zip(entries, old, new, strict=False):
        _update(entry, before, after, inline=True)
    for value in new[len(old) :]:
        entries.append(_item(value, inline=False))


def _item(value: Any, *, inline: bool) -> Any:
    if isinstance(value, Decimal):
        return tomlkit.value(f"{value:f}")
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        _update(table, {}, value, inline=True)
        if not inline:
            table.trivia.indent = "\n"
        return table
    if isinstance(value, list):
        of_tables = bool(value) and not inline and all(isinstance(each, dict) for each in value)
        items = tomlkit.aot() if of_tables else tomlkit.array()
        for each in value:
            items.append(_item(each, inline=not of_tables))
        return items
    return tomlkit.item(value)


def _comments(lines: list[str]) -> list[str]:
    return [match[1] for line in lines if (match := _COMMENT.match(line))]


def _with_comments_of(old: str, new: str) -> str:
    """A key or table that is removed takes its comments along. This puts them back where they stood."""
    old_lines = old.split("\n")
    new_lines = new.split("\n")
    remaining = set(_comments(new_lines))
    lines = []
    for _, old_from, old_to, new_from, new_to in SequenceMatcher(None, old_lines, new_lines, False).get_opcodes():
        lines += [comment for comment in _comments(old_lines[old_from:old_to]) if comment not in remaining]
        lines += new_lines[new_from:new_to]
    return "\n".join(lines)
