import json

import dimod
import pytest

from routing.paper import example

SMALL = dimod.BQM({"a": 1, "b": -2}, {"ab": 3}, 0, "BINARY").to_serializable()


@pytest.fixture
def model_file(tmp_path):
    def write(content):
        path = tmp_path / "model.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return path

    return write


def test_json_keys(report):
    assert report["version"] == 1
    assert set(report) == {"version", "hop", "directed", "undirected", "histograms", "growth", "penalties"}


@pytest.mark.usefixtures("_known_models")
def test_the_text_fits_a_terminal(qroute, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    status, output, _ = qroute("paper", "--reads", 50, "--network", "helsinki")
    assert status == 0
    assert max(map(len, output.splitlines())) <= 80
    for text in ("s@1", "26,258", "25,810", "+1.7%", "1,000 sweeps", "Bellman-Ford", "not the route", "99.9"):
        assert text in output


@pytest.mark.parametrize("extra", [{}, {"qroute": {"version": 1, "formulation": "directed"}}])
def test_a_model_from_a_file(qroute, model_file, report, extra):
    form = example.tabled("directed")
    bqm = form.build(48).to_bqm(form.labels(example.VERTICES))
    status, output, _ = qroute("paper", "--model", model_file({**bqm.to_serializable(), **extra}), "--json")
    found = json.loads(output)
    assert (status, found["version"], found["qubits"]) == (0, 1, 10)
    assert (found["gap"], found["tau"]) == pytest.approx(
        (report["directed"]["gap"], report["directed"]["tau"])
    )


def test_a_models_gap_on_a_chip_does_not_depend_on_its_unit(qroute, model_file):
    bqm = dimod.BQM.from_serializable(SMALL)
    one, other = (
        json.loads(qroute("paper", "--model", model_file((bqm * unit).to_serializable()), "--json")[1])
        for unit in (1, 1000)
    )
    assert one["gap"] != pytest.approx(other["gap"])
    assert one["chip"]["gap"] == pytest.approx(other["chip"]["gap"])
    text = " ".join(qroute("paper", "--model", model_file(SMALL))[1].split())
    assert f"{one['chip']['gap']:.3g} GHz" in text


def test_a_tie_has_no_time_bound(qroute, model_file):
    path = model_file(dimod.BQM({}, {"ab": -1}, 0, "SPIN").to_serializable())
    assert json.loads(qroute("paper", "--model", path, "--json")[1])["tau"] is None
    assert "τ has no bound" in " ".join(qroute("paper", "--model", path)[1].split())


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "is not JSON"),
        (b"\xff\x00\x01", "is not JSON"),
        ([1, 2], "no binary quadratic model"),
        ({"type": "BinaryQuadraticModel"}, "damaged"),
        ({**SMALL, "qroute": {"version": 2}}, "upgrade qroute"),
        ({**SMALL, "variable_type": "TERNARY"}, "damaged"),
        ({**SMALL, "variable_labels": ["a", "a"]}, "damaged"),
        ({**SMALL, "linear_biases": [1]}, "damaged"),
        ({**SMALL, "linear_biases": [1, float("nan")]}, "not a finite number"),
        ({**SMALL, "quadratic_head": [99]}, "names no variable"),
        ({**SMALL, "quadratic_biases": []}, "damaged"),
        (dimod.BQM(500, "SPIN").to_serializable(), "500 qubits, over the spectrum's limit of 16"),
    ],
)
def test_a_bad_file_gets_one_sentence(qroute, model_file, content, complaint):
    status, output, error = qroute("paper", "--model", model_file(content))
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert complaint in error


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("--model", "missing.json"), "Cannot read"),
        (("--model", "."), "Cannot read"),
        (("--solver", "nael"), "did you mean 'neal'"),
        (("--reads", 0), "whole number"),
        (("--network", "missing.graphml"), "no file"),
        (("--solver", "qpu"), "No D-Wave API token"),
    ],
)
def test_bad_options(qroute, arguments, complaint):
    status, output, error = qroute("paper", *arguments)
    assert (status, output) == (2, "")
    assert complaint in error


def test_the_qpu_is_not_called_when_the_cap_is_too_low(qroute, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "made-up")
    status, _, error = qroute("paper", "--solver", "qpu")
    assert status == 2
    assert "over the cap of 1 s" in error
