import pytest
from support.cases import checked
from support.documents import chromium
from support.report_cases import PEAKING

from auditor.api import check
from auditor.reports.case.starter import demo_case


@pytest.fixture(scope="package")
def demo():
    return check(demo_case())


@pytest.fixture(scope="package")
def peaking():
    return checked(PEAKING)


# By module, since one thread can drive only one Playwright at a time.
@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report from a file. The page's `faults` gathers errors, dialogs and requests for anything else."""
    context = browser.new_context(offline=True)

    def opened(content, fragment=""):
        (file := tmp_path / "audit.html").write_bytes(content)
        page = context.new_page()
        page.faults = []
        page.on("pageerror", lambda error: page.faults.append(error))
        page.on("console", lambda message: page.faults.append(message.text))
        page.on("dialog", lambda dialog: (page.faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(file.as_uri()) or page.faults.append(request.url))
        page.goto(file.as_uri() + fragment)
        return page

    yield opened
    context.close()
