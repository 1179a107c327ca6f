"""Runs the command in this process, and writes small schedule files for it."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from auditor.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output on one line, however it was wrapped."""
        return " ".join(self.out.split())


def run(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def schedule_file(folder, text="", *, name="P-27", extends="P-23", start="2027-10-01"):
    """An invented schedule that states `text` and inherits the rest. Returns the folder."""
    head = f'format = 1\nid = "{name}"\nextends = "{extends}"\nfrom = {start}\n'
    Path(folder).mkdir(exist_ok=True)
    Path(folder, f"{name}.toml").write_text(
        f'{head}{text}\n[sections."Effective"]\nprovision = "In force {{period}}."\n'
    )
    return folder
