"""Headless Chromium, and a real `syncline open` for it to talk to."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

HOSTILE = "</script><b>"
AXE = Path(__file__).parents[1] / "node_modules" / "axe-core" / "axe.min.js"


@contextmanager
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-quic", "--disable-background-networking"]
        )


@contextmanager
def opened(browser, address, width=1280, view=""):
    """A report's path or a workbench's address. Fails on any request that goes elsewhere, and on any error."""
    is_file, trouble = not isinstance(address, str), []
    address = address.as_uri() if is_file else address
    options = {
        "viewport": {"width": width, "height": 900},
        "offline": is_file,
        "permissions": ["clipboard-read", "clipboard-write"],
    }
    with browser.new_context(**options) as context:
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.on("request", lambda sent: sent.url.startswith((address, "data:")) or trouble.append(sent.url))
        page.on(
            "console",
            lambda said: said.type == "error" and "status of 4" not in said.text and trouble.append(said.text),
        )
        page.on("pageerror", trouble.append)
        page.goto(f"{address}#view={view}" if view else address)
        settled(page)
        yield page
    assert trouble == []


def settled(page):
    """Waits until the address has been drawn and the server has answered."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 20)))")
    page.wait_for_selector("body[data-drawn]:not([data-busy])", state="attached")
    return page


def click(page, selector):
    page.locator(selector).first.click()
    settled(page)


def choose(page, selector, value):
    page.select_option(selector, value)
    settled(page)


def words(page, selector):
    return " ".join(page.locator(selector).first.inner_text().split())


def column(page, table, place):
    cells = page.locator(f"#{table} tbody td:nth-child({place})").all_inner_texts()
    return [" ".join(cell.split()) for cell in cells]


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")
    settled(page)


def downloaded(page, button, folder):
    """Saves the file under the name that it comes with."""
    with page.expect_download() as download:
        page.click(button)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    settled(page)
    return path


def figure(text):
    return float(text.replace(",", "").replace("\u2212", "-"))


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def serious_findings(page):
    """What axe-core finds that would keep someone from using the page as it stands."""
    if not AXE.exists():
        pytest.skip("axe-core is not installed; `make test-slow` installs it")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text(encoding="utf-8"))
    found = page.evaluate("axe.run({resultTypes: ['violations'], preload: false})")["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]


@contextmanager
def workbench(folder, *arguments):
    """Yields its address and its process."""
    command = [sys.executable, "-m", "syncline", "open", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.terminate()
