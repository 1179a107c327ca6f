"""Writes output files whole or not at all."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from auditor.errors import SetupError

PARTIAL = ".partial"


def write_outputs(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Every file is written aside before any takes its name, so a full disk leaves the earlier set as it was."""
    targets = {folder / name: content for name, content in files.items()}
    staged = {target: target.with_name(f".{target.name}.{os.getpid()}{PARTIAL}") for target in targets}
    try:
        for target, content in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_dir():
                raise IsADirectoryError(0, f"{target.name} is a folder")
            with staged[target].open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for target, aside in staged.items():
            aside.replace(target)
    except OSError as error:
        cure = "Free some space or choose another folder with --out. Earlier results are unchanged."
        raise SetupError(f"{folder}: cannot be written ({error.strerror}). {cure}") from None
    finally:
        for aside in staged.values():
            with suppress(OSError):
                aside.unlink()
    return list(targets)
