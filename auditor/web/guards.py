"""Who may use the page, and what a browser may do with it. The page holds confidential records."""

import secrets
from urllib.parse import urlsplit

from flask import Flask, Response, request

LOOPBACK = "127.0.0.1"
POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self';"
    " form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # With "no-referrer", browsers would also blank the Origin of the page's own posts.
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_USE_THE_ADDRESS = "Open the whole address that 'swpa-audit serve' printed. It changes each time the program starts."


def guard(app: Flask, key: str) -> None:
    """Puts every request to the app, also one for its style sheet, behind the key."""

    def is_key(offered: str | None) -> bool:
        return secrets.compare_digest((offered or "").encode(errors="replace"), key.encode())

    @app.before_request
    def admit() -> Response | None:
        if not _is_for_this_server():
            return _refusal(f"This page answers only to its own address. {_USE_THE_ADDRESS}")
        if not (is_key(request.args.get("key")) or is_key(request.cookies.get(_cookie_name()))):
            return _refusal(f"This page needs its key. {_USE_THE_ADDRESS}")
        if request.method not in ("GET", "HEAD") and _is_from_another_site():
            return _refusal("Another site sent this request, so nothing was changed.")
        return None

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if _is_for_this_server() and is_key(request.args.get("key")):
            response.set_cookie(_cookie_name(), key, httponly=True, samesite="Strict")
        return response


def _cookie_name() -> str:
    """Browsers share cookies between ports, so two pages that run at once need two names."""
    return f"swpa-audit-{request.environ['SERVER_PORT']}"


def _is_for_this_server() -> bool:
    """A site can point its own name at the loopback address, but it cannot change the Host that the browser sends."""
    port = request.environ["SERVER_PORT"]
    suffixes = (f":{port}", "") if port == "80" else (f":{port}",)
    hosts = [name + suffix for name in (LOOPBACK, "localhost") for suffix in suffixes]
    return request.headers.get("Host", "").lower() in hosts


def _is_from_another_site() -> bool:
    """The cookie's SameSite is not enough, since it takes every port of this machine for the same site."""
    if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
        return True
    sender = request.headers.get("Origin") or request.headers.get("Referer")
    try:
        return sender is not None and urlsplit(sender.lower())[:2] != ("http", request.headers["Host"].lower())
    except ValueError:
        return True


def _refusal(reason: str) -> Response:
    return Response(f"{reason}\n", 403, mimetype="text/plain")
