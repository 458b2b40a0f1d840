"""A headless Chromium that asks the network for nothing of its own, for the page's benchmark and tests."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

_OFF = ("quic", "gpu", "background-networking", "component-update", "sync")


@contextmanager
def chromium() -> Iterator[Browser]:
    if not (path := shutil.which("chromium")):
        raise SystemExit("this needs chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=[f"--disable-{name}" for name in _OFF]
        )
        yield browser
        browser.close()


def settle(page: Page) -> None:
    """Wait until a report's page has drawn what it was asked for."""
    page.wait_for_selector("html.scripted:not([aria-busy])", state="attached", timeout=120_000)
