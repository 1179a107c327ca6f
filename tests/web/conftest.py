import pytest
from support.local_page import serving

# Python reports these as they happen, so the server's own process can note them.
_WATCH = """
import sys
def note(event, details):
    if event in ("socket.bind", "socket.connect", "tempfile.mkstemp"):
        with open({log!r}, "a") as log:
            print(event, details[-1][0] if "socket" in event else "", file=log)
sys.addaudithook(note)
"""


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("log") / "events.txt"


@pytest.fixture(scope="session")
def visitor(tmp_path_factory, server_log):
    """One server for most tests, each of which makes a case of its own. Its folder stands alone in its parent."""
    folder = tmp_path_factory.mktemp("machine") / "served"
    with serving(folder, before=_WATCH.format(log=str(server_log))) as running:
        yield running
