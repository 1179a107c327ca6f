"""`swpa-audit serve`."""

import argparse
import json
import signal
import threading
from contextlib import suppress
from pathlib import Path

from auditor.cli.common import Commands, add_command
from auditor.core.text import printable

ORDER = 5
_LAST_PORT = 65_535
_CASES = "swpa-cases"


def register(commands: Commands) -> None:
    parser = add_command(commands, "serve", "work on your cases in a browser, on this machine only", run)
    parser.epilog = "The first line printed holds the page's address, with its key. Ctrl-C ends it."
    about = f"a case, a folder of cases, or a new folder; default: the current folder, or {_CASES} in your home folder"
    parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", help=about)
    parser.add_argument("--port", metavar="N", type=_port, default=0, help="default: 0, which picks a free one")
    parser.add_argument("--no-browser", action="store_true", help="print the address, and open no browser")


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _LAST_PORT:
        raise argparse.ArgumentTypeError(f"'{text}' is not a port from 0 to {_LAST_PORT}")
    return int(text)


def _default_folder() -> Path:
    """A new terminal opens in the home folder, which holds much that is no case."""
    here = Path.cwd().resolve()
    return Path.home() / _CASES if Path.home().resolve().is_relative_to(here) else here


def run(arguments: argparse.Namespace) -> int:
    import webbrowser

    from auditor.web.server import Server
    from auditor.web.store.workspace import Workspace

    workspace = Workspace.open(arguments.folder or _default_folder(), arguments.rules, arguments.texts)
    server = Server(workspace, arguments.port, pdf=not arguments.no_pdf)
    if arguments.json:
        print(json.dumps({"format": 1, "address": server.address, "folder": str(workspace.root)}), flush=True)
    else:
        print(f"The page is at {server.address}")
        print(f"It shows the cases in {printable(str(workspace.root))}, to this machine only.")
        print("Leave this window open while you work. Press Ctrl-C to end.", flush=True)
    if not arguments.no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        server.run()
    return 0
