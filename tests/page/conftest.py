"""One server and one browser for all the page's tests, since each is slow to start."""

import made_up_isochores
import pytest
from holding import Hold
from playwright.sync_api import expect, sync_playwright
from servers import PATIENCE, Server

from page.browsing import CLASSROOM_HOST, DISKS, GAS, RODS, Tab

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    f"--host-resolver-rules=MAP {CLASSROOM_HOST} 127.0.0.1",
]


@pytest.fixture(scope="package")
def shared_hold(tmp_path_factory):
    return Hold(tmp_path_factory.mktemp("hold"))


@pytest.fixture(scope="package")
def server(tmp_path_factory, shared_hold):
    """Its equations of state are made up, since a real one takes half a minute."""
    prelude = made_up_isochores.PRELUDE + shared_hold.prelude
    with Server(tmp_path_factory.mktemp("page"), prelude=prelude) as server:
        yield server


@pytest.fixture
def held(shared_hold):
    """Holds back every task of the shared server, until the test lets some through."""
    yield shared_hold.close()
    shared_hold.open()


@pytest.fixture(scope="package")
def rods(server):
    """The finished result of the run that most tests look at."""
    return server.finished(server.submit(**RODS))


@pytest.fixture(scope="package")
def disks(server):
    return server.finished(server.submit(**DISKS))


@pytest.fixture(scope="package")
def gas(server):
    """In 3D, and with neither an exact nor a published answer."""
    return server.finished(server.submit(**GAS))


@pytest.fixture(scope="package")
def browser(chromium_path):
    expect.set_options(timeout=1000 * PATIENCE / 4)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def shared_tab(browser, server, rods):
    with Tab(browser, server.url) as tab:
        yield tab.load(f"run/{rods['id']}")


@pytest.fixture
def tab(shared_tab, rods):
    """A loaded page that shows `rods`. The test fails on any console error or foreign request."""
    shared_tab.reset(f"run/{rods['id']}")
    yield shared_tab
    shared_tab.check()
