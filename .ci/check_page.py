"""Runs the installed page's script once, and checks that its example trip is solved."""

from streamlit.testing.v1 import AppTest

from routing.page.actions import perform
from routing.page.visits import Visit
from routing.support.files import shipped

assert "site-packages" in str(shipped("app.py"))
assert (shipped(".streamlit") / "config.toml").exists()
page = AppTest.from_file(shipped("app.py"), default_timeout=120).run()
assert not page.exception
assert "page/compare/view.js" in page.get("iframe")[0].proto.srcdoc

visit = Visit()
board = perform("compare", visit, {"link": {"solvers": "sa"}, "turn": 0})
while board["isBusy"]:
    if news := visit.news_after(board["version"]):
        news.result(timeout=300)
    board = perform("news", visit, {})
assert board["headline"] == "Same route as Dijkstra", board["headline"]
