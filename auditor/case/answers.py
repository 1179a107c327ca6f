"""Adds the answer to a question to the text of inputs.toml."""

import tomllib
from decimal import Decimal
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from auditor.case.questions import INPUTS, Choice, Question
from auditor.case.readers.settings import Settings
from auditor.core.errors import InputError, Problem
from auditor.core.tomlfile import validate


def with_answer(text: str | None, question: Question, choice: Choice) -> str:
    """The file's new text, with its comments kept. `text` is None where the case has no inputs.toml yet."""
    try:
        answered = _with_entry("format = 1\n" if text is None else text, choice.section, question.entry(choice))
        data = tomllib.loads(answered, parse_float=Decimal)
    except (TOMLKitError, ValueError) as error:
        raise InputError([Problem(INPUTS, "", f"cannot take the answer ({error})", "Correct it by hand.")]) from None
    validate(Settings, data, INPUTS)
    return answered


def _with_entry(text: str, section: str, entry: str) -> str:
    """A later entry of [[files]] overrides an earlier one, so the answer goes last."""
    document = tomlkit.parse(text)
    present: Any = document.get(section)
    added = tomllib.loads(entry)[section]
    if isinstance(present, dict) and isinstance(added, dict):
        present.update(added)
    elif isinstance(present, list) and not isinstance(present, AoT):
        # The user wrote the entries on one line, as files = [{ ... }].
        present.extend(added)
    else:
        return f"{text.rstrip()}\n\n{entry}"
    return tomlkit.dumps(document)
