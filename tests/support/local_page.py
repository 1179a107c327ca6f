"""Starts `swpa-audit serve` on loopback, and uses it as a browser with no script would."""

import http.client
import re
import subprocess
import sys
from contextlib import contextmanager
from functools import cached_property
from urllib.parse import urlencode, urljoin, urlsplit

import lxml.html

from auditor.reports.case.starter import demo_case

_BOUNDARY = "a-boundary-that-no-test-file-holds"


class Page:
    def __init__(self, path, response):
        self.path = path
        self.status = response.status
        self.headers = response.headers
        self.body = response.read()

    @cached_property
    def tree(self):
        return lxml.html.fromstring(self.body.decode())

    @property
    def text(self):
        return " ".join(" ".join(self.tree.xpath("//main//text()")).split())

    @property
    def heading(self):
        return self.tree.xpath("string(//h1)").strip()

    def link(self, words):
        return urljoin(self.path, next(a.get("href") for a in self.tree.iter("a") if words in a.text_content()))

    def form(self, words):
        """The first form that shows these words."""
        forms = [form for form in self.tree.forms if words in " ".join(form.text_content().split())]
        assert forms, f"no form shows '{words}': {self.text}"
        return forms[0]


class Visitor:
    def __init__(self, process, folder):
        self.process = process
        self.folder = folder
        self.first_line = process.stdout.readline()
        self.address = re.search(r"http://\S+", self.first_line)[0]
        self.port = urlsplit(self.address).port
        self.key = self.address.partition("key=")[2]
        self.cookie = self.send("GET", f"/?key={self.key}", {}).headers["Set-Cookie"].partition(";")[0]

    def send(self, method, path, headers, body=None):
        """One request with just these headers."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)
        try:
            connection.request(method, path, body, headers)
            return Page(path, connection.getresponse())
        finally:
            connection.close()

    def get(self, path, **headers):
        return self._followed(self.send("GET", path, {"Cookie": self.cookie, **headers}))

    def post(self, path, values=(), *, follow=True, **headers):
        sent = {"Cookie": self.cookie, "Content-Type": "application/x-www-form-urlencoded", **headers}
        page = self.send("POST", path, sent, urlencode(values))
        return self._followed(page) if follow else page

    def submit(self, page, words, changes=None, *, follow=True):
        """Sends a form as it stands, but for `changes`. A key there may be just the end of a control's name."""
        form = page.form(words)
        values = form.form_values()
        for end, value in (changes or {}).items():
            names = [each.name for each in form.inputs if each.name and not re.match("(was|key|typed):", each.name)]
            name = next((name for name in names if name == end or name.endswith(f"/{end}")), end)
            values = [pair for pair in values if pair[0] != name]
            values += [(name, each) for each in (value if isinstance(value, list) else [value])]
        return self.post(urljoin(page.path, form.action), values, follow=follow)

    def drop(self, path, files, *, follow=True, **fields):
        parts = [(f'name="{name}"', value.encode()) for name, value in fields.items()]
        for name, content in files.items():
            quoted = name.replace("\\", "\\\\").replace('"', "%22")
            parts.append((f'name="files"; filename="{quoted}"', _as_bytes(content)))
        heads = (f"--{_BOUNDARY}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() for head, _ in parts)
        body = b"".join(head + content + b"\r\n" for head, (_, content) in zip(heads, parts, strict=True))
        headers = {"Cookie": self.cookie, "Content-Type": f"multipart/form-data; boundary={_BOUNDARY}"}
        page = self.send("POST", path, headers, body + f"--{_BOUNDARY}--\r\n".encode())
        return self._followed(page) if follow else page

    def case(self, name, files):
        """Writes a case into the served folder, as a user of the commands would. Returns its address and folder."""
        for file, content in files.items():
            (self.folder / name / file).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name / file).write_bytes(_as_bytes(content))
        links = self.get("/").tree.xpath("//ul[@class='cases']//a")
        return next(a.get("href") for a in links if name in a.xpath("*/text()")), self.folder / name

    def _followed(self, page):
        return self.get(page.headers["Location"]) if page.status == 303 else page


def _as_bytes(content):
    return content.encode() if isinstance(content, str) else content


@contextmanager
def serving(folder, *flags, before="", **options):
    """`before` is code that the server's process runs first."""
    code = f"{before}\nimport sys\nfrom auditor.cli.main import main\nsys.exit(main())"
    command = [
        sys.executable,
        "-c",
        code,
        "serve",
        *([str(folder)] if folder else []),
        "--port",
        "0",
        "--no-browser",
        *flags,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield Visitor(process, folder)
        finally:
            process.terminate()


def demo_bills():
    return {path.name: path.read_bytes() for path in sorted(demo_case(bills_only=True).glob("*.pdf"))}


def contents(folder):
    """Every file under the folder, hidden ones too, by its path."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def kept_aside(folder, name):
    """The earlier versions of a file, the oldest first."""
    return [path.read_bytes() for path in sorted(folder.glob(f".swpa-audit/kept-aside/*/{name}"))]


# An invented customer. P-23 prices 1,000 kW at $5.30, so its one bill is $100.00 too high.
CONTRACT = """\
# Copied from the signed contract.
format = 1
customer = "Invented Town"   # as on the bills
load_in_balancing_area = false

[peaking]
contract_demand_kw = 1000  # article 4
"""
BILL = "invoice,month,charge,quantity,rate,amount\nA-1,2025-07,capacity,1000,5.40,5400.00\n"
SMALL_CASE = {"contract.toml": CONTRACT, "invoices.csv": BILL}

INVENTED_SCHEDULE = """\
RATE SCHEDULE P-31
WHOLESALE RATES FOR HYDRO PEAKING POWER

Effective:
This invented schedule runs during the period October 1, 2031, through September 30, 2035.

Available:
In the marketing area of Southwestern Power Administration.

Applicable:
To wholesale customers that buy Hydro Peaking Power by contract.

2. Wholesale Rates, Terms, and Conditions for Hydro Peaking Power

2.1. Hydro Peaking Power Rates, Terms, and Conditions

2.1.1. Monthly Capacity Charge for Hydro Peaking Power
This invented rate is $6.10 per kilowatt.
"""
