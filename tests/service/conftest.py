import re

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)

# The browser's own background traffic must not leave the machine either.
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]


@pytest.fixture(scope="module")
def browser(program):
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*OFFLINE, "--disable-gpu"])


@pytest.fixture
def page(browser, api):
    page, faults = browser.new_page(base_url=api.url), []
    page.on("pageerror", faults.append)
    page.on(
        "console", lambda message: "Content Security Policy" in message.text and faults.append(message.text)
    )
    page.on(
        "request", lambda sent: re.match("http://127.0.0.1|data:|blob:", sent.url) or faults.append(sent.url)
    )
    yield page
    page.context.close()
    assert faults == []
