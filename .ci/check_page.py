"""Runs the installed page's script once, and checks that it opens on a solved trip."""

from streamlit.testing.v1 import AppTest

from routing.support.files import shipped

assert "site-packages" in str(shipped("app.py"))
assert (shipped(".streamlit") / "config.toml").exists()
page = AppTest.from_file(shipped("app.py"), default_timeout=120).run()
assert any("Same route as Dijkstra" in element.proto.body for element in page.get("html"))
