import shlex
from pathlib import Path
from unittest.mock import Mock

import pytest

from routing import RoutingError
from routing.solve.options import OPTIONS
from routing.study.inputs.settings import AXES, CONTROLS, combine
from routing.study.storage.record import command_line

TWO_VALUES = {
    "solver": ["sa", "qpu-sim"],
    "formulation": ["hop", "hop-exact"],
    "method": ["tuned", "paper"],
    "weight": ["time", "length"],
    "turn_rules": [True, False],
    "topology": ["pegasus", "zephyr"],
    "penalty": ["0.5x", 12.5],
}


@pytest.fixture
def settings_of_command(qroute, monkeypatch):
    """The settings that the command recorded for these ones asks for."""

    def settings_of_command(settings):
        command = command_line(
            settings, town_flags={"network": "helsinki"}, trips=1, seed=1, out=Path("unused"), qpu_total=None
        )
        run = Mock(side_effect=RoutingError)
        monkeypatch.setattr("routing.study.run.run_study", run)
        qroute(*shlex.split(command)[1:])
        return run.call_args.args[2]

    return settings_of_command


@pytest.mark.parametrize("name", sorted(set(OPTIONS) - {"seed"}))
def test_every_option_takes_a_list_and_the_command_gives_it_again(settings_of_command, name):
    values = TWO_VALUES.get(name, [None, 7])
    solver = "qpu-sim" if OPTIONS[name].only_on == "chip" else "sa"
    settings = combine({"solver": [solver], "formulation": ["hop"], name: values})
    assert [getattr(setting, name) for setting in settings] == values
    assert settings_of_command(settings) == settings


@pytest.mark.parametrize("controls", [False, True])
@pytest.mark.parametrize("formulations", [[None], ["directed"], ["hop", "directed"]])
def test_the_command_gives_each_solver_its_own_options_again(settings_of_command, formulations, controls):
    axes = {
        "solver": ["sa", "qpu-sim"],
        "method": ["tuned", "paper"],
        "sweeps": [5, 9],
        "anneal_time": [2, 4],
    }
    settings = combine({**axes, "formulation": formulations, "reads": [5]}, controls=controls)
    assert settings_of_command(settings) == settings


def test_a_solver_is_not_repeated_for_an_option_that_it_ignores():
    settings = combine({"solver": ["sa", "qpu-sim"], "chain_strength": [1, 2, 2.0]})
    assert [(each.solver, each.chain_strength) for each in settings] == [
        ("sa", None),
        ("qpu-sim", 1),
        ("qpu-sim", 2),
    ]


def test_controls_get_the_formulation_and_options_of_the_annealer():
    settings = combine({"solver": ["qpu-sim"], "reads": [9], "chain_strength": [1, 2]}, controls=True)
    assert [each.solver for each in settings] == ["qpu-sim", "qpu-sim", *CONTROLS]
    assert {(each.formulation, each.reads) for each in settings} == {("blocks", 9)}


def test_a_vast_number_of_combinations_is_refused_before_any_is_made():
    with pytest.raises(RoutingError, match="a study takes 1 to 100"):
        combine(dict.fromkeys(AXES, range(1, 100)))
