"""The page on loopback, in a real Chromium that can reach nothing else."""

import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

from playwright.sync_api import expect, sync_playwright

FLAGS = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
expect.set_options(timeout=60_000)


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS) as browser,
    ):
        yield browser


@contextmanager
def served(*command):
    """Runs `python -m COMMAND PORT`, and gives its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}/"
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, command), str(port)], stdout=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(1200):
                assert server.poll() is None, "the server stopped"
                with suppress(OSError), urllib.request.urlopen(address + "_stcore/health"):
                    break
                time.sleep(0.1)
            yield address
        finally:
            server.terminate()


class Visitor:
    def __init__(self, browser, address, width=1400, **context):
        self.page = browser.new_context(viewport={"width": width, "height": 900}, **context).new_page()
        self.page.set_default_timeout(60_000)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.route(lambda url: not url.startswith(("http://127.0.0.1:", "file:")), self._refuse)
        self.page.goto(address)
        self.map = self.page if address.startswith("file:") else self.page.frame_locator(".st-key-map iframe")
        self.verdict = self.page.locator(".verdict")

    def _refuse(self, route):
        self.faults.append(route.request.url)
        route.abort()

    def in_map(self, script, argument=None):
        return self.map.locator("body").evaluate(f"(_, argument) => {script}", argument)

    def solved(self):
        expect(self.map.locator(".route-dijkstra")).to_be_attached()
        expect(self.page.locator(".answer table")).to_be_visible()
        return self

    def pixel(self, point):
        inside = self.in_map("map.latLngToContainerPoint(argument)", list(point))
        frame = self.map.locator("body").bounding_box()
        return frame["x"] + inside["x"], frame["y"] + inside["y"]

    def click(self, point):
        self.page.mouse.click(*self.pixel(point))

    def press(self, name, role="button"):
        self.page.get_by_test_id("stMain").get_by_role(role, name=name).click()

    def choose(self, label, option):
        self.page.locator(".st-key-panel").get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def field(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def download(self, name):
        self.press("Downloads", "tab")
        with self.page.expect_download() as started:
            self.press(name)
        return started.value
