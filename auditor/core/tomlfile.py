"""Reads a TOML file into a validated model, and words every fault by file and key."""

import codecs
import re
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from auditor.core.errors import InputError, Problem, suggest

MAX_BYTES = 5_000_000


class Table(BaseModel):
    """A TOML table. An unknown key is refused, since it is most often a misspelt one."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, name: str) -> dict[str, Any]:
    """The file's tables, with exact decimals. `name` is how messages call the file."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError([Problem(name, "", f"cannot be read ({error.strerror})", "Check the path.")]) from None
    return parse_toml(raw, name)


def parse_toml(raw: bytes, name: str) -> dict[str, Any]:
    if len(raw) > MAX_BYTES:
        raise InputError([Problem(name, "", f"is larger than {MAX_BYTES:,} bytes", "Check that it is the right file.")])
    try:
        return tomllib.loads(decode_toml(raw), parse_float=Decimal)
    except (ValueError, RecursionError, InvalidOperation) as error:
        place = re.search(r" \(at (.*)\)$", str(error))
        reason = str(error)[: place.start()] if place else "it cannot be parsed"
        cure = "Put text in straight double quotes, write dates as 2025-06-01, and numbers with no commas or $."
        raise InputError([Problem(name, place[1] if place else "", f"is not valid TOML: {reason}", cure)]) from None


def decode_toml(raw: bytes) -> str:
    """Notepad saves UTF-8 with a mark, UTF-16, or the Western code page."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    elif b"\0" in raw[:2]:
        text = raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = mended_utf8(raw) or raw.decode("cp1252")
    return re.sub(r"\r\n?", "\n", text)


def mended_utf8(raw: bytes) -> str | None:
    """UTF-8 into which a few bytes of the Western code page were pasted; None if it is not mostly UTF-8."""
    text, strays = re.subn(
        "[\udc80-\udcff]",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        raw.decode("utf-8-sig", "surrogateescape"),
    )
    return text if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays else None


def newer_format(data: Mapping[str, Any], name: str, known: int) -> Problem | None:
    """Checked before the keys, since a later format's own keys would all seem misspelt."""
    if isinstance(stated := data.get("format"), int) and stated > known:
        message = f"is format {stated}, and this version reads format {known}"
        return Problem(name, "key format", message, "Upgrade swpa-auditor.")
    return None


def validate(model: type[Model], data: Mapping[str, Any], name: str) -> Model:
    """The model, or an InputError that lists every faulty key."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(_problem(model, name, detail) for detail in error.errors()) from None


def key_path(location: Sequence[str | int]) -> str:
    """A key as the user would look for it; entries of a list count from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location if part != "[key]")
    return "".join(parts).lstrip(".")


def _problem(model: type[BaseModel], name: str, detail: Mapping[str, Any]) -> Problem:
    location = detail["loc"]
    where = f"key {key_path(location)}" if location else ""
    if detail["type"] == "extra_forbidden":
        return Problem(name, where, "is not a known key", suggest(str(location[-1]), _keys(model, location[:-1])))
    if detail["type"] == "missing":
        return Problem(name, where, "is missing", "Add it.")
    if detail["type"] == "value_error":
        return Problem(name, where, str(detail["ctx"]["error"]))
    given = str(detail["input"])[:60]
    if detail["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", detail["ctx"]["expected"])
        return Problem(name, where, f"'{given}' is not allowed", suggest(given, choices) or f"{detail['msg']}.")
    wanted = "Input should be a table" if detail["type"] == "model_type" else detail["msg"]
    return Problem(name, where, f"'{given}' cannot be used", f"{wanted.replace('Input', 'It', 1)}.")


def _keys(model: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """The keys that the table at this location accepts."""
    for part in location:
        fields = {field.alias or key: field for key, field in model.model_fields.items()}
        if part in fields:
            model = _model_within(fields[str(part)].annotation) or model
    return [field.alias or key for key, field in model.model_fields.items()]


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
