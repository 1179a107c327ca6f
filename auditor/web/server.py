"""Serves the page with waitress, on the loopback address alone."""

import logging
import secrets
import socket

from waitress.server import create_server

from auditor.core.errors import SetupError
from auditor.web.app import MOST_REQUEST_BYTES, create_app
from auditor.web.guards import LOOPBACK
from auditor.web.site import Site
from auditor.web.store.workspace import Workspace

_THREADS = 8


class Server:
    """It listens from the moment that it is made, and answers once it runs."""

    def __init__(self, workspace: Workspace, port: int, *, pdf: bool = True) -> None:
        key = secrets.token_urlsafe(32)
        listener = _listen(port)
        self.address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?key={key}"
        self._site = Site(workspace, pdf=pdf)
        # Waitress warns whenever a request has to wait for a thread, which means nothing to the user.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._waitress = create_server(
            create_app(self._site, key),
            sockets=[listener],
            threads=_THREADS,
            ident="swpa-audit",
            max_request_body_size=MOST_REQUEST_BYTES,
            # Past these sizes it would put records in the system's temporary folder, which is not ours to write in.
            inbuf_overflow=MOST_REQUEST_BYTES,
            outbuf_overflow=MOST_REQUEST_BYTES,
        )

    def run(self) -> None:
        """Returns at Ctrl-C."""
        try:
            self._waitress.run()
        finally:
            self._site.worker.close()


def _listen(port: int) -> socket.socket:
    """Left to bind by itself, waitress sets SO_REUSEADDR, and Windows would then let it take a port that is in use."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cure = "Leave out --port, and a free one is picked."
        raise SetupError(f"Port {port} cannot be used ({error.strerror}). {cure}") from None
