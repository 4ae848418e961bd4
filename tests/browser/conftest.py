"""A real server on loopback, and Chromium to drive it.

Most tests need only `app`, a `Dashboard` in a fresh tab. `analysed` has a finished run as well.
"""

import os
import shutil

import pytest

from tests.browser.driving import Dashboard, launch_chromium, serving


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = launch_chromium(playwright, path)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The address of a server that the tests share. Each tab has a case of its own."""
    with serving(tmp_path_factory.mktemp("server")) as url:
        yield url


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 900})
    yield context.new_page()
    context.close()


@pytest.fixture
def app(page, server):
    dashboard = Dashboard(page, server)
    dashboard.open()
    return dashboard


@pytest.fixture
def analysed(app):
    """The simulated syndicate after a Quick run, on the Run page."""
    app.example("syndicate")
    app.run()
    return app
