"""Who may use the page. Every request goes to the server that the test started."""

import os
import re
import socket

import pytest
from support.commands import run
from support.local_page import SMALL_CASE, contents, serving

from auditor.web.app import create_app
from auditor.web.site import Site
from auditor.web.store.workspace import Workspace


@pytest.fixture(scope="module")
def routes(visitor):
    """Every method and address that the page answers to, so that a new screen cannot escape these tests."""
    case, _ = visitor.case("guarded", SMALL_CASE)
    rules = create_app(Site(Workspace(visitor.folder)), "unused").url_map.iter_rules()
    found = [
        (method, rule.rule.replace("/cases/<case_id>/", case).replace("<path:filename>", "page.css"))
        for rule in rules
        for method in rule.methods
    ]
    assert len(found) > 60
    return found


def test_the_first_line_holds_the_address_with_a_key_that_is_new_each_time(visitor, tmp_path):
    assert re.search(r"http://127\.0\.0\.1:\d+/\?key=[\w-]{43}$", visitor.first_line.strip())
    with serving(None, cwd=tmp_path, env=os.environ | {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path)}) as second:
        assert (tmp_path / "swpa-cases").is_dir()
        assert second.key != visitor.key
        assert second.send("GET", f"/?key={visitor.key}", {}).status == 403
        assert second.send("GET", "/", {"Cookie": visitor.cookie}).status == 403


def test_it_listens_on_loopback_alone_and_calls_out_to_nothing(visitor, server_log):
    events = [line.split() for line in server_log.read_text().splitlines() if line.startswith("socket")]
    assert ["socket.bind", "127.0.0.1"] in events
    assert {address for _, address in events} == {"127.0.0.1"}


def test_every_request_needs_the_key(visitor, routes):
    before = contents(visitor.folder)
    name = visitor.cookie.partition("=")[0]
    for method, path in [*routes, ("GET", "/nothing"), ("GET", "/cases/000000000000/")]:
        for query, cookie in (("", ""), ("?key=", f"{name}="), (f"?key={visitor.key[:-1]}", f"{name}=wrong")):
            page = visitor.send(method, path + query, {"Cookie": cookie})
            assert page.status == 403, (method, path)
            assert "Set-Cookie" not in page.headers
    assert contents(visitor.folder) == before


def test_the_key_sets_a_cookie_that_scripts_and_other_sites_cannot_use(visitor):
    page = visitor.send("GET", f"/?key={visitor.key}", {})
    assert page.status == 200
    assert {"HttpOnly", "SameSite=Strict"} <= set(page.headers["Set-Cookie"].split("; "))
    assert visitor.key.encode() not in page.body
    assert visitor.get("/").status == 200


@pytest.mark.parametrize(
    "host",
    ["other.example:{port}", "127.0.0.1.other.example:{port}", "localhost.:{port}", "127.0.0.1:1", "127.0.0.1", ""],
)
def test_another_host_name_is_refused_even_with_the_key(visitor, host):
    page = visitor.send("GET", f"/?key={visitor.key}", {"Host": host.format(port=visitor.port)})
    assert page.status == 403
    assert "Set-Cookie" not in page.headers


def test_localhost_is_its_own_name(visitor):
    assert visitor.get("/", Host=f"localhost:{visitor.port}").status == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Referer": "http://other.example/form"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_post_from_another_site_is_refused_even_with_the_cookie(visitor, routes, headers):
    before = contents(visitor.folder)
    for path in (path for method, path in routes if method == "POST"):
        assert visitor.post(path, {"file": "invoices.csv"}, **headers).status == 403, path
    assert contents(visitor.folder) == before


def test_a_post_from_the_page_itself_is_taken(visitor):
    case, folder = visitor.case("own-post", SMALL_CASE)
    own = {"Origin": f"http://127.0.0.1:{visitor.port}", "Sec-Fetch-Site": "same-origin"}
    assert visitor.post(f"{case}remove", {"file": "invoices.csv"}, follow=False, **own).status == 303
    assert not (folder / "invoices.csv").exists()


def test_every_answer_has_the_strict_policy_and_no_get_changes_a_file(visitor, routes):
    before = contents(visitor.folder)
    quick = [path for method, path in routes if method == "GET" and not re.search("letter|report", path)]
    pages = [visitor.send("GET", "/", {}), visitor.get("/nothing"), *map(visitor.get, quick)]
    for page in pages:
        policy = page.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none';") and not re.search(r"unsafe|\*|http|data:", policy)
        assert (page.headers["Cache-Control"], page.headers["X-Content-Type-Options"]) == ("no-store", "nosniff")
        assert page.status < 500, page.text
    assert contents(visitor.folder) == before


@pytest.mark.parametrize("here", ["//other.example/", "http://other.example/", "/\\other.example", "/\t/other.example"])
def test_a_form_cannot_lead_to_another_site(visitor, here):
    location = visitor.post("/retry", {"here": here}, follow=False).headers["Location"]
    assert re.fullmatch(r"/(?![/\\])\S*", location)


def test_a_port_in_use_or_a_file_for_a_folder_gets_its_cure(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = run("serve", tmp_path, "--port", taken.getsockname()[1], "--no-browser")
    assert refused.status == 2 and "Leave out --port" in refused.err
    (tmp_path / "bill.pdf").touch()
    refused = run("serve", tmp_path / "bill.pdf", "--no-browser")
    assert refused.status == 2 and "Name a folder" in refused.err
