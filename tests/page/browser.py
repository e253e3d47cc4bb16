"""The page on loopback, in a real Chromium that can reach nothing else."""

import json
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect, sync_playwright

FLAGS = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
LAPTOP = {"width": 1280, "height": 720}
PHONE = {"width": 390, "height": 780}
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
def served(*command, **process):
    """Runs `python -m COMMAND PORT`, and gives its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}/"
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, command), str(port)], stdout=subprocess.DEVNULL, **process
    ) as server:
        try:
            for _ in range(4000):
                assert server.poll() is None, "the server stopped"
                with suppress(OSError), urllib.request.urlopen(address + "_stcore/health"):
                    break
                time.sleep(0.03)
            yield address
        finally:
            server.terminate()


class Visitor:
    """`app` is the frame that holds the comparison; for a saved map, the file itself."""

    def __init__(self, browser, address, size=LAPTOP, **context):
        self.page = browser.new_context(viewport=size, **context).new_page()
        self.page.set_default_timeout(60_000)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.route(lambda url: not url.startswith(("http://127.0.0.1:", "file:", "blob:")), self._refuse)
        self.page.goto(address)
        self._find_app()

    def _refuse(self, route):
        self.faults.append(route.request.url)
        route.abort()

    def _find_app(self):
        is_file = self.page.url.startswith("file:")
        self.app = self.page.main_frame if is_file else self.page.wait_for_selector("iframe").content_frame()
        self.headline = self.app.locator("#headline")
        self.app.wait_for_function("window.townMap?.town")

    def reload(self):
        self.page.reload()
        self._find_app()
        return self.settled()

    def open(self, query):
        """Goes to another link as Back would, which spares a test the seconds that Streamlit takes to load."""
        self.app.evaluate(
            """async query => {
                document.querySelector("dialog[open]")?.close();
                page.set({ choices: {} });
                await page.open(Object.fromEntries(new URLSearchParams(query)), { frame: "always" });
                page.set({ dismissed: page.state.news.paidElsewhere.map(job => job.key) });
            }""",
            query,
        )
        self.app.wait_for_function("window.townMap?.town")
        return self

    def settled(self):
        self.app.wait_for_function(
            "page.state.news?.isBusy === false && !page.state.isLoading && !window.view?.stage?.clicks.pending"
        )
        return self

    @property
    def link(self):
        query = urlsplit(self.page.evaluate("location.href")).query
        return dict(parse_qsl(query, keep_blank_values=True))

    def ask(self, action, **asked):
        """The server's answer to this page."""
        script = "async ([action, asked]) => (await import('page/server.js')).ask(action, asked)"
        return self.app.evaluate(script, [action, asked])

    def row(self, name):
        return self.app.locator(f".entry[data-id='{name}']")

    def figures(self, name):
        return self.row(name).locator(".figures span").all_inner_texts()

    def route(self, name):
        return self.app.locator(f"#main-map .route[data-id='{name}']")

    def pixel(self, point):
        return self.app.evaluate(
            """point => {
                const { x, y } = townMap.map.latLngToContainerPoint(point);
                const box = townMap.map.getContainer().getBoundingClientRect();
                return [box.x + x, box.y + y];
            }""",
            list(point),
        )

    def click(self, point):
        self.page.mouse.click(*self.pixel(point))

    def press(self, name, role="button"):
        self.app.get_by_role(role, name=name, exact=True).click()

    def view(self, name):
        self.press(name, "tab")
        expect(self.app.locator(".lesson-body")).not_to_contain_text("Drawing…")
        return self.app.locator(".lesson-body")

    def field(self, label):
        return self.app.get_by_label(label, exact=True)

    def download(self, name, solver=None):
        self.press("Download")
        if solver:
            self.field("Solver").select_option(label=solver)
        with self.page.expect_download() as started:
            self.press(name)
        self.press("Close")
        return started.value

    def result(self, solver=None):
        return json.loads(Path(self.download("Result", solver).path()).read_text())

    def painted(self, pane, frame="#main-map"):
        """How many pixels of one of the map's canvases are painted."""
        return self.app.locator(f"{frame} .leaflet-{pane}-pane canvas").evaluate(
            """canvas => canvas.width && canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
                .data.filter((value, at) => at % 4 === 3 && value).length"""
        )

    def is_on_top(self, locator):
        """Whether the middle of an element is in the window, and nothing covers it."""
        return locator.evaluate(
            """element => {
                const { x, y, width, height } = element.getBoundingClientRect();
                return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
            }"""
        )
