import routing
from routing.report import replays


def test_a_trip_that_goes_nowhere_has_a_replay(helsinki):
    result = routing.compare(helsinki, "Unioninkatu", "Unioninkatu", weight="time")
    assert replays.anneal(result)["outcome"] == "The best route of all is 0 s"
