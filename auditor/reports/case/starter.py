"""The files of a new case: a short commented one, or a copy of a demo."""

import os
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from auditor.core.errors import InputError, Problem, SetupError

_CONTRACT = "contract.toml"
_CURE = "Choose another folder."
_HEADINGS = {
    "invoices.csv": "invoice,month,schedule,charge,point,quantity,rate,amount,paid",
    "meters.csv": "point,hour_beginning,kwh,kvarh",
    "scheduling.csv": "hour_beginning,product,kwh,point,submitted_at",
    "prices.csv": "market,hour_beginning,lmp",
}


def _shipped(package: str, folder: str) -> Path:
    return Path(import_module(package).__path__[0]) / folder


def demo_case(*, bills_only: bool = False) -> Path:
    """The folder of an invented case that ships inside the package: the full one, or one of PDF bills alone."""
    return _shipped("auditor.demo", "bills" if bills_only else "case")


def demo_files(*, bills_only: bool = False) -> dict[str, bytes]:
    paths = sorted(demo_case(bills_only=bills_only).iterdir())
    return {path.name: path.read_bytes() for path in paths if path.is_file()}


def empty_files(folder: Path) -> dict[str, bytes]:
    """The contract is drafted from any bills that `folder` already holds."""
    from auditor.case.drafting.terms import unknown_contract
    from auditor.case.drafting.text import draft_text
    from auditor.case.load import inspect_case
    from auditor.case.records import PRODUCTS
    from auditor.core.charges import CHARGES
    from auditor.reports.shared.markup import render_markup

    drafted = inspect_case(folder).contract if folder.is_dir() and not (folder / _CONTRACT).exists() else None
    texts = {
        _CONTRACT: draft_text((drafted or unknown_contract(folder.resolve().name)).original),
        "events.toml": (_shipped("auditor.templates", "case") / "events.toml").read_text(encoding="utf-8"),
        **{name: f"{headings}\n" for name, headings in _HEADINGS.items()},
        "README.md": render_markup("case/README.md.j2", {"products": PRODUCTS, "charges": CHARGES}),
    }
    return {name: text.encode() for name, text in texts.items()}


def start_case(folder: Path, files: Mapping[str, bytes], *, beside_others: bool) -> list[str]:
    """Writes all that it should or nothing, and replaces no file. Returns the names that were written.

    With `beside_others`, a table that the folder already holds, in any layout, is left to stand in place of ours.
    """
    try:
        held = {_stem(name): name for name in os.listdir(folder)} if os.path.lexists(folder) else {}
    except OSError as error:
        raise InputError([Problem(str(folder), "", f"is not a usable folder ({error.strerror})", _CURE)]) from None
    guarded = [_CONTRACT, *(() if beside_others else files)]
    taken = [held[_stem(name)] for name in guarded if _stem(name) in held]
    taken += [name for name in files if "/" in name and os.path.lexists(folder / name)]
    if taken:
        raise InputError([Problem(str(folder), "", f"already holds {taken[0]}, so nothing was written", _CURE)])
    names = [name for name in files if _stem(name) not in held]
    made: list[Path] = []
    try:
        for name in names:
            for parent in reversed((folder / name).parents):
                if not parent.is_dir():
                    parent.mkdir()
                    made.append(parent)
            with (folder / name).open("xb") as stream:
                made.append(folder / name)
                stream.write(files[name])
    except BaseException as error:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        if isinstance(error, OSError):
            raise SetupError(f"{folder}: cannot be written ({error.strerror}). {_CURE}") from None
        raise
    return names


def _stem(name: str) -> str:
    """A table is known by its stem, whatever its layout; any other file by its whole name."""
    name = name.lower()
    stem = name.partition(".")[0]
    return stem if f"{stem}.csv" in _HEADINGS else name
