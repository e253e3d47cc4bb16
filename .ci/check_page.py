"""Runs the installed page's script once, and checks that its example trip is solved."""

from streamlit.testing.v1 import AppTest

from routing.page.actions import perform
from routing.support.files import shipped

assert "site-packages" in str(shipped("app.py"))
assert (shipped(".streamlit") / "config.toml").exists()
page = AppTest.from_file(shipped("app.py"), default_timeout=120).run()
assert not page.exception
assert "class TownMap" in page.get("iframe")[0].proto.srcdoc

board = perform("compare", "check", {"link": {"solvers": "sa"}, "turn": 0, "knownRoutes": []})
while board["isBusy"]:
    board = perform("news", "check", {"version": board["version"], "knownRoutes": []})
assert board["headline"] == "Same route as Dijkstra", board["headline"]
