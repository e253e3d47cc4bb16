import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from routing import RoutingError

SCRIPT = "from routing.page.paper_view import render\nrender()"
pytestmark = pytest.mark.usefixtures("_known_models")


@pytest.fixture
def view():
    st.cache_data.clear()
    yield AppTest.from_string(SCRIPT, default_timeout=60)
    st.cache_data.clear()


def test_the_qpu_waits_for_a_token_a_cap_and_a_click(view, monkeypatch):
    view.run()
    assert (len(view.header), len(view.exception), len(view.error)) == (5, 0, 0)

    view.selectbox("paper_solver").select("qpu").run()
    assert view.button("paper_run").disabled
    assert "No D-Wave API token" in view.info[0].value

    monkeypatch.setenv("DWAVE_API_TOKEN", "made-up")
    assert view.run().button("paper_run").disabled
    assert "over the cap" in view.info[0].value

    view.number_input("paper_cap").set_value(10.0).run()
    assert not view.button("paper_run").disabled
    assert "Estimated QPU access time" in view.info[0].value
    assert not view.error  # no server listens, so a submission would have failed


def test_an_error_is_a_sentence_and_the_rest_is_drawn(view, monkeypatch):
    def fail(town):
        raise RoutingError("The town is unreadable; fetch it again.")

    monkeypatch.setattr("routing.paper.growth.measure_growth", fail)
    view.run()
    assert [error.value for error in view.error] == ["The town is unreadable; fetch it again."]
    assert (len(view.header), len(view.exception)) == (5, 0)


def test_a_rerun_outlasts_a_reload_of_its_page(view):
    reloaded = AppTest.from_string(SCRIPT, default_timeout=60)
    view.query_params["visit"] = reloaded.query_params["visit"] = "one visitor"
    view.run().number_input("paper_seed").set_value(77).run()
    assert reloaded.run().number_input("paper_seed").value == 77
