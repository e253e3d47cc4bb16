"""The server's side of the page, with no browser."""

import io
import secrets
import time

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.page import entries, link, towns, visits
from routing.page.actions import perform
from routing.page.runs import State
from tests.page.streets import GRAPH

ENDLESS = {"method": "paper", "reads": "10000", "sweeps": "1000000"}
_VALUES = ["", "0", "-1", "7", "1e999", "nan", "true", "paper", "hop", "sa,sa:hop:3", "qpu:0", "²", "miles"]


def compare(visit, turn=0, **query):
    return perform("compare", visit, {"link": {"town": "helsinki", **query}, "turn": turn, "knownRoutes": []})


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@given(
    st.dictionaries(
        st.sampled_from([*link.SETTINGS, "solver", "solvers", "units", "story", "from"]),
        st.sampled_from(_VALUES) | st.text(max_size=6),
    )
)
def test_any_link_is_read_and_its_usual_form_means_the_same(query):
    first = link.read_link({"town": "helsinki", **query})
    second = link.read_link(first.to_query())
    assert (second.to_query(), second.settings, second.faults) == (first.to_query(), first.settings, [])


def test_a_setting_reaches_only_the_rows_that_it_means_something_to():
    settings = {"sweeps": 5, "anneal_time": 20.0, "hops": 4}
    on_cpu, on_chip = entries.options_of("sa:hop", settings), entries.options_of("qpu-sim", settings)
    assert (on_cpu.sweeps, on_cpu.anneal_time, on_cpu.hops) == (5, None, 4)
    assert (on_chip.sweeps, on_chip.anneal_time, on_chip.hops) == (None, 20.0, None)


def test_every_choice_on_the_menu_is_a_row_of_its_own():
    assert len({entries.options_of(choice.entry, {}) for choice in entries.menu()}) == len(entries.menu())


def test_a_solve_stops_when_its_visitor_leaves_and_not_for_another_visitor():
    stays, leaves = secrets.token_hex(), secrets.token_hex()
    for visit in (stays, leaves):
        compare(visit, solvers="sa", seed="1", **ENDLESS)
    runs = [visits.visit_of(visit).comparison.runs[0] for visit in (stays, leaves)]
    wait_until(lambda: all(run.state == State.RUNNING for run in runs))
    visits.visit_of(leaves).last_seen -= 21
    wait_until(lambda: runs[1].state == State.DONE)
    assert runs[1].result.trace.stopped == "interrupted"
    assert runs[0].state == State.RUNNING
    compare(stays, turn=1, to="")
    wait_until(lambda: runs[0].state == State.DONE)


@pytest.mark.parametrize("name", ["../../mine.graphml", "C:\\maps\\mine.graphml", "mine.graphml"])
def test_an_upload_outlasts_the_server_whatever_its_file_was_called(name, monkeypatch):
    stream = io.BytesIO("\n".join(nx.generate_graphml(GRAPH)).encode())
    key = towns.upload({name: stream}, "drive", "")
    monkeypatch.setattr(towns, "_open", type(towns._open)())
    town = link.read_link({"town": key}).town
    assert (town.name, len(town.ids)) == ("mine.graphml", len(GRAPH))
    assert key not in towns.titles()
