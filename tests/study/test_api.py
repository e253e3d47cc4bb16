import ast
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path

import dimod
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import routing
from routing import RoutingError
from tests.study.conftest import table
from tests.towns import grid

DOCS = Path(routing.__file__).parent.parent / "docs"
pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture(scope="module")
def on_chip():
    options = {"method": "paper", "reads": 32, "anneal_time": 20}
    strengths = np.array([2, 0.5, 1])
    return routing.run_study(
        grid(3, 1, one_way=0, missing=0),
        7,
        seed=1,
        solver="qpu-sim",
        chain_strength=strengths,
        controls=True,
        **options,
    )


def test_a_chip_is_charged_its_access_time_and_a_cpu_its_own(on_chip):
    assert on_chip.settings.clock.tolist() == ["access"] * 3 + ["wall"] * 3
    assert on_chip.settings.tts99.notna().any()
    assert on_chip.settings.read_tts99.notna().any()
    for setting in on_chip.summary["settings"]:
        rows = on_chip.trips[on_chip.trips.setting == setting["setting"]]
        is_chip = setting["options"]["solver"] == "qpu-sim"
        run, sampling = (rows.qpu_seconds,) * 2 if is_chip else (rows.seconds, rows.sampling_seconds)
        chances = (rows.optimal_reads / rows.reads)[rows.had_choice == 1]
        with np.errstate(divide="ignore"):
            runs = np.maximum(1, np.log(0.01) / -np.abs(np.log(1 - rows.shortest.mean())))
            reads = np.maximum(1, np.log(0.01) / -np.abs(np.log(1 - chances)))
        assert setting["read_share"] == pytest.approx(chances.mean())
        assert (setting["tts99"] or math.inf) == pytest.approx(run.mean() * runs)
        assert (setting["read_tts99"] or math.inf) == pytest.approx((sampling / rows.reads * reads).median())
        assert (setting["mean_embedding_seconds"] is not None) == is_chip


def test_a_sweep_is_drawn_in_order_with_its_controls_as_level_lines(on_chip):
    figure = on_chip.plot("read_share", against="chain_strength")
    swept, *controls = figure.axes[0].lines
    chip = on_chip.settings.query("solver == 'qpu-sim'").sort_values("chain_strength")
    assert swept.get_xydata() == pytest.approx(chip[["chain_strength", "read_share"]].to_numpy())
    assert [list(line.get_ydata()) for line in controls] == [
        [each] * 2 for each in on_chip.settings.read_share[3:]
    ]
    legend = [text.get_text() for text in figure.legends[0].texts]
    assert legend == ["qpu-sim", "greedy (control)", "quench (control)", "random (control)"]
    assert "access time" in on_chip.plot("tts99", "chain_strength").legends[0].texts[0].get_text()


def test_reads_that_build_on_each_other_give_no_time_to_solution(helsinki):
    study = routing.run_study(helsinki, 3, seed=1, weight=("length", "time"))
    assert study.settings.read_tts99_interval.isna().all()
    assert study.settings.tts99.notna().all()
    ticks = study.plot("tts99", "weight").axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["length", "time"]
    with pytest.raises(RoutingError, match="needs independent reads"):
        study.plot("read_tts99", "weight")
    with pytest.raises(RoutingError, match="plot it against weight"):
        study.plot("share", "penalty")


def test_samplers_of_one_class_are_told_apart(helsinki):
    @dataclass
    class Constant:
        bit: int

        def sample(self, bqm):
            return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, self.bit), bqm)

    study = routing.run_study(helsinki, 2, method="paper", solver=[Constant(0), Constant(1)])
    assert study.settings.label.tolist() == ["Constant 1", "Constant 2"]
    assert len(study.plot("share", "solver").axes[0].get_xticks()) == 2


def test_a_study_begun_in_python_is_the_commands_too(qroute, tmp_path):
    study = routing.run_study(
        "helsinki", 2, out=str(tmp_path), method="paper", penalty=["0.5x", 300], reads=4
    )
    assert [row["penalty"] for row in table(tmp_path)] == ["0.5x", "300.0"] * 2
    assert list(study.trips) == list(table(tmp_path)[0])
    flags = "--network helsinki --trips 2 --method paper --penalty 0.5x --penalty 300 --reads 4 --json"
    _, output, messages = qroute("study", *flags.split(), "--out", tmp_path)
    assert "4 of 4 rows are done already" in messages
    assert json.loads(output) == study.summary


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ({"penalti": 1}, "did you mean 'penalty'"),
        ({"penalty": []}, "is empty"),
        ({"reads": [[1, 2]]}, "whole number"),
        ({"reads": np.array(0)}, "whole number"),
        ({"trips": 2.5}, "whole number or a CSV file"),
        ({"seed": [1, 2]}, "seed"),
        ({"workers": "two"}, "number of workers"),
        ({"out": 3}, "a folder"),
        ({"solver": "qpu", "qpu_total": 1}, "give `out`"),
    ],
)
def test_bad_arguments_get_one_clear_error(helsinki, arguments, phrase):
    with pytest.raises(RoutingError, match=phrase):
        routing.run_study(helsinki, **arguments)


def test_the_manuals_example_runs(capsys):
    [code] = re.findall(r"(?s)```python\n(.*?)```", (DOCS / "studies.md").read_text(encoding="utf-8"))
    exec(code, {})
    assert "0.03x" in capsys.readouterr().out


def test_the_notebook_uses_only_public_names():
    cells = nbformat.read(DOCS / "research.ipynb", as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert set(re.findall(r"\brouting\.(\w+)", code)) <= set(routing.__all__)
    members = {
        node.attr
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in ("car", "study", "hills")
    }
    manual = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("reference.md", "studies.md"))
    assert {"plot", "plain_dijkstra"} <= members <= set(re.findall(r"`(\w+)[`(]", manual))


def test_the_notebook_draws_three_plots_and_a_trip_on_which_dijkstra_is_wrong(tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(DOCS / "research.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(DOCS)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    printed = "".join(output.get("text", "") for output in outputs)
    energies = {name: int(energy) for name, energy in re.findall(r"(.+): (\d+) Wh", printed)}
    assert energies["Bellman-Ford"] <= energies["Annealed"] < energies["Plain Dijkstra"]
    assert "<iframe" in outputs[-1].data["text/html"]
