import pytest

from benchmarks.browser import chromium
from tests.pipeline.report.page import studies
from tests.pipeline.report.page.reader import Reader
from tests.support import require


@pytest.fixture(scope="module")
def browser():
    require("chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture
def read(browser):
    """Opens a report's page. In the end, none may have logged an error or asked for anything but itself."""
    readers = []

    def opened(out, **options):
        readers.append(Reader(browser, out, **options))
        return readers[-1]

    yield opened
    for reader in readers:
        reader.page.context.close()
    assert [complaint for reader in readers for complaint in reader.complaints] == []


@pytest.fixture(scope="session")
def plain(tmp_path_factory):
    return studies.plain(tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    return studies.awkward(tmp_path_factory.mktemp("awkward"))


@pytest.fixture(scope="session")
def odd(tmp_path_factory):
    return studies.odd(tmp_path_factory.mktemp("odd"))
