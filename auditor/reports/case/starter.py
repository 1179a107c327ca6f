"""The files of a new case: a commented empty one, or a copy of the demo."""

import os
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from textwrap import wrap

from auditor.core.errors import InputError, Problem, SetupError
from auditor.core.interpretations import INTERPRETATIONS

_CONTRACT = "contract.toml"
_CURE = "Choose another folder."
# No reservations.csv: an empty one would say that nothing was reserved.
_HEADINGS = {
    "invoices.csv": "invoice,month,schedule,charge,point,quantity,rate,amount,paid",
    "meters.csv": "point,hour_beginning,kwh,kvarh",
    "scheduling.csv": "hour_beginning,product,kwh,point,submitted_at",
    "prices.csv": "market,hour_beginning,lmp",
}


def _shipped(package: str) -> Path:
    return Path(import_module(package).__path__[0]) / "case"


def demo_case() -> Path:
    """The folder of the invented case that ships inside the package."""
    return _shipped("auditor.demo")


def demo_files() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(demo_case().iterdir()) if path.is_file()}


def empty_files() -> dict[str, bytes]:
    from auditor.case.records import PRODUCTS
    from auditor.core.charges import CHARGES
    from auditor.reports.shared.markup import render_markup

    texts = {
        path.name: path.read_text(encoding="utf-8") for path in sorted(_shipped("auditor.templates").glob("*.toml"))
    }
    texts[_CONTRACT] += _readings()
    texts |= {name: f"{headings}\n" for name, headings in _HEADINGS.items()}
    texts["README.md"] = render_markup("case/README.md.j2", {"products": PRODUCTS, "charges": CHARGES})
    return {name: text.encode() for name, text in texts.items()}


def _readings() -> str:
    lines = ["", "## ---- Where a text can be read more than one way. Each line shows the default.", "# [readings]"]
    for reading in INTERPRETATIONS.values():
        lines += ["", *wrap(reading.question, 116, initial_indent="## ", subsequent_indent="## ")]
        for option, meaning in reading.options.items():
            lines += wrap(f"{option}: {meaning}", 116, initial_indent="##   ", subsequent_indent="##     ")
        lines.append(f'# {reading.name} = "{reading.default}"')
    return "".join(f"{line}\n" for line in lines)


def start_case(folder: Path, files: Mapping[str, bytes], *, beside_others: bool) -> list[Path]:
    """Writes all that it should or nothing, and replaces no file.

    With `beside_others`, a table that the folder already holds, in any layout, is left to stand in place of ours.
    """
    try:
        held = {_stem(name): name for name in os.listdir(folder)} if os.path.lexists(folder) else {}
    except OSError as error:
        raise InputError([Problem(str(folder), "", f"is not a usable folder ({error.strerror})", _CURE)]) from None
    guarded = [_CONTRACT] if beside_others else list(files)
    if taken := next((held[_stem(name)] for name in guarded if _stem(name) in held), None):
        raise InputError([Problem(str(folder), "", f"already holds {taken}, so nothing was written", _CURE)])
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in (name for name in files if _stem(name) not in held):
            with (folder / name).open("xb") as stream:
                written.append(folder / name)
                stream.write(files[name])
    except OSError as error:
        for path in written:
            with suppress(OSError):
                path.unlink()
        raise SetupError(f"{folder}: cannot be written ({error.strerror}). {_CURE}") from None
    return written


def _stem(name: str) -> str:
    """A table is known by its stem, whatever its layout; any other file by its whole name."""
    name = name.lower()
    stem = name.partition(".")[0]
    return stem if f"{stem}.csv" in _HEADINGS else name
