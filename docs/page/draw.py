"""Takes the pictures of docs/page.md from the page itself, in Chromium.

python docs/page/draw.py
"""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent
sys.path.append(str(DOCS.parent))
from tests.page.browser import Visitor, chromium, served  # noqa: E402

LINK = "?town=la-serena&solvers=sa,qpu-sim,sa:paper&seed=1"
_PAINTING_MS = 500

with served("routing", "app", "--no-browser", "--port") as address, chromium() as browser:
    visitor = Visitor(browser, address + LINK, device_scale_factor=1.5).settled()
    visitor.page.wait_for_timeout(_PAINTING_MS)
    visitor.page.screenshot(path=DOCS / "page.png")
    visitor.view("Chip")
    visitor.page.wait_for_timeout(_PAINTING_MS)
    visitor.page.screenshot(path=DOCS / "page-chip.png")
