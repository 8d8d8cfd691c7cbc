import pytest
from playwright.sync_api import sync_playwright

from tests.support import tool


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium", "chromium"))
