"""The server's side of the page, with no browser."""

import io
import secrets
import time

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.page import towns, visits
from routing.page.actions import perform
from routing.page.compare import entries, link
from routing.page.compare.comparison import Comparison
from routing.page.faults import FullError
from routing.page.visits import Visit
from tests.page.streets import GRAPH

_VALUES = [
    "",
    "0",
    "-1",
    "7",
    "1e999",
    "nan",
    "true",
    "paper",
    "hop",
    "sa,sa:hop:3",
    "qpu:0",
    "²",
    "miles",
    "0.5x",
]


def compare(visit, turn=0, **query):
    return perform("compare", visit, {"link": {"town": "helsinki", **query}, "turn": turn})


def finished(visit):
    deadline = time.monotonic() + 120
    while (news := perform("news", visit, {}))["isBusy"]:
        assert time.monotonic() < deadline
        visit.touch()
        time.sleep(0.01)
    return news


def upload(name="mine.graphml", browser="mine"):
    stream = io.BytesIO("\n".join(nx.generate_graphml(GRAPH)).encode())
    return towns.upload({name: stream}, "drive", "", browser)


@given(
    st.dictionaries(
        st.sampled_from([*link.SETTINGS, "solver", "solvers", "units", "story", "from"]),
        st.sampled_from(_VALUES) | st.text(max_size=6),
    )
)
def test_any_link_is_read_and_its_usual_form_means_the_same(query):
    first = Comparison(Visit(), {"town": "helsinki", **query, "from": ""})
    second = Comparison(Visit(), first.link)
    assert (second.link, second.choices.settings, second.faults) == (first.link, first.choices.settings, [])


def test_a_setting_reaches_only_the_rows_that_it_means_something_to():
    settings = {"sweeps": 5, "anneal_time": 20.0, "hops": 4}
    on_cpu, on_chip = entries.options_of("sa:hop", settings), entries.options_of("qpu-sim", settings)
    assert (on_cpu.sweeps, on_cpu.anneal_time, on_cpu.hops) == (5, None, 4)
    assert (on_chip.sweeps, on_chip.anneal_time, on_chip.hops) == (None, 20.0, None)


def test_every_choice_on_the_menu_is_a_row_of_its_own():
    menu = [choice.entry for choice in entries.menu()]
    assert len({entries.options_of(entry, {}) for entry in menu}) == len(menu)
    assert {"qpu:directed", "qpu:undirected", "qpu-sim:directed", "qpu-sim:undirected"} <= set(menu)


def test_rows_that_would_run_the_same_are_one_and_a_bad_budget_is_named():
    news = compare(Visit(), solvers="sa,sa:tuned,sa:directed,quench:0")
    assert [row["id"] for row in news["rows"]] == ["dijkstra", "sa"]
    assert "'0' is not a method, a model, a budget" in news["faults"][0]
    assert "two rows are “Simulated annealing”" in news["faults"][1]


def test_visitors_who_open_the_example_share_one_solve():
    class_ = [Visit() for _ in range(5)]
    for visit in class_:
        compare(visit, solvers="sa")
    for visit in class_:
        finished(visit)
    assert len({id(visit.screen.rows[0].result) for visit in class_}) == 1
    assert class_[0].screen.rows[0].result.annealed


def test_a_link_to_directions_gives_each_box_its_own_end():
    directions = "https://www.openstreetmap.org/directions?route=60.1675,24.9400;60.1740,24.9500"
    visit = Visit()
    compare(visit, solvers="", **{"from": directions, "to": ""})
    news = compare(visit, 1, solvers="", **{"from": directions, "to": directions})
    assert (news["link"]["from"], news["link"]["to"]) == ("60.1675000, 24.9400000", "60.1740000, 24.9500000")
    assert visit.screen.baselines[0].route.length > 800


def test_an_open_page_is_never_dropped_and_a_newcomer_past_the_limit_is_told(monkeypatch):
    monkeypatch.setattr(visits, "_visits", {})
    names = [secrets.token_hex() for _ in range(visits.MOST_VISITS)]
    held = [visits.visit_of(name) for name in names]
    with pytest.raises(FullError, match=f"{visits.MOST_VISITS} pages open"):
        visits.visit_of("newcomer")
    assert [visits.visit_of(name) for name in names] == held

    perform("leave", held[7], {})
    held[7].last_seen -= 21
    held[3].last_seen -= 100  # a tab in the background
    visits.visit_of("newcomer")
    assert [name for name in names if name not in visits._visits] == [names[7]]


@pytest.mark.parametrize("name", ["../../mine.graphml", "C:\\maps\\mine.graphml", "mine.graphml"])
def test_an_upload_outlasts_the_server_whatever_its_file_was_called(name, monkeypatch):
    key = upload(name).town
    monkeypatch.setattr(towns, "_open", type(towns._open)())
    town = Comparison(Visit(), {"town": key}).town
    assert (town.name, len(town.ids)) == ("mine.graphml", len(GRAPH))
    assert key not in towns.titles()


def test_a_visitors_uploads_are_all_listed_and_push_out_only_their_own(monkeypatch, tmp_path):
    monkeypatch.setenv("QROUTE_CACHE_DIR", str(tmp_path))
    other = upload(browser="another").town
    mine = [upload() for _ in range(towns.UPLOADS_OF_ONE_BROWSER + 1)]
    listed = towns.titles([other, *(each.town for each in mine)])
    assert other in listed
    assert sum(each.town in listed for each in mine) == towns.UPLOADS_OF_ONE_BROWSER
    assert ["was removed" in each.outcome for each in mine[-2:]] == [False, True]


def test_an_upload_of_an_earlier_release_still_opens():
    name = f"upload-{secrets.token_hex(12)}"
    towns._upload_path(upload().town).rename(towns._upload_path(name))
    assert Comparison(Visit(), {"town": name}).town.name == "mine.graphml"


def test_a_token_that_is_set_later_is_found_by_check_again(monkeypatch):
    monkeypatch.delenv("DWAVE_API_TOKEN", raising=False)
    visit = Visit()
    compare(visit, solvers="qpu")
    job = finished(visit)["rows"][1]["job"]
    assert (job["state"], "press Check again" in job["message"]) == ("unavailable", True)
    monkeypatch.setenv("DWAVE_API_TOKEN", "made-up")
    perform("start", visit, {"job": job["check"]})
    assert finished(visit)["rows"][1]["job"]["state"] == "offered"


def test_obeying_the_rules_is_claimed_only_of_the_rows_that_do():
    obeying, ignoring, *_ = Comparison(Visit(), {"town": "helsinki", "solvers": "sa:undirected"}).describe(
        ()
    )["rules"]
    assert obeying.startswith("“Dijkstra” and the rows under it: Routes obey")
    assert ignoring.startswith("“Dijkstra, ignoring one-way signs” and the rows under it: The undirected")
