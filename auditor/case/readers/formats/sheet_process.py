"""Opens workbooks in a process of their own, since a damaged one can make the library end the process outright.

That process runs this file as a script, and stays for the next workbook.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress

_MEMORY_BYTES, _SECONDS = 2_000_000_000, 120

# Each sheet's name, whether it is shown, its height and width, and its columns unless it has too many cells.
Sheet = tuple[str, bool, int, int, list[list[str | None]]]

_lock = threading.Lock()
# By the id of the process that started it, since a fork must not share its parent's.
_helpers: dict[int, "subprocess.Popen[bytes]"] = {}


def sheets_of(data: bytes, most_cells: int) -> list[Sheet]:
    """Raises ValueError with the library's reason."""
    with _lock:
        if os.getpid() not in _helpers:
            environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "POLARS_MAX_THREADS": "1"}
            command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
            helper = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
            _helpers[os.getpid()] = helper
        helper = _helpers[os.getpid()]
        assert helper.stdin and helper.stdout
        try:
            pickle.dump((data, most_cells), helper.stdin)
            helper.stdin.flush()
            answer: list[Sheet] | str = pickle.load(helper.stdout)
        except BaseException as error:
            _stop()
            if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
                raise
            answer = "it takes more memory or time than any real workbook"
    if isinstance(answer, str):
        raise ValueError(answer)
    return answer


@atexit.register
def _stop() -> None:
    if helper := _helpers.pop(os.getpid(), None):
        with suppress(OSError), helper:
            helper.kill()


def _read(data: bytes, most_cells: int) -> list[Sheet]:
    import fastexcel

    book, sheets = fastexcel.read_excel(data), []
    for name in book.sheet_names:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        most_cells -= sheet.height * sheet.width
        columns = sheet.to_polars().get_columns() if sheet.height and sheet.width and most_cells >= 0 else []
        sheets.append((name, sheet.visible == "visible", sheet.height, sheet.width, [c.to_list() for c in columns]))
    return sheets


def _serve() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    # Ctrl-C is for the parent, whose end closes the pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    alarm = getattr(signal, "alarm", int)
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        alarm(_SECONDS)
        try:
            answer: list[Sheet] | str = _read(*request)
        except BaseException as error:
            answer = str(error) or type(error).__name__
        alarm(0)
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
