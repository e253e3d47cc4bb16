import dimod
import numpy as np
import pytest

from routing.samplers.chip import simulated
from routing.samplers.chip.embedding import Load, embed, is_sound
from routing.samplers.chip.problem import Placed, _without_excess, lay_out
from routing.support.model import Model


def random_model(rng, size=10, scales=(1,)):
    """Separate parts of `size` variables, one for each scale."""
    pairs = np.array([(row, column) for column in range(size) for row in range(column) if rng.random() < 0.5])
    values, linear = -rng.lognormal(size=len(pairs)), rng.normal(size=size)
    linear -= np.bincount(pairs.ravel(), np.repeat(values, 2), size) / 2
    rows, columns = np.vstack([pairs + size * part for part in range(len(scales))]).T
    return Model(np.outer(scales, linear).ravel(), rows, columns, np.outer(scales, values).ravel(), 0.0)


def embedded(model, copies, topology="pegasus"):
    rng = np.random.default_rng(0)
    load = Load(model, rng.random((len(model.linear), 2)), np.ones(len(model.values)), copies)
    return embed(simulated.simulated_chip(topology), [load], rng, lambda: False)[0]


@pytest.mark.parametrize("topology", ["pegasus", "zephyr"])
def test_copies_are_sound_and_share_no_qubit(topology):
    model = random_model(np.random.default_rng(1))
    embedding = embedded(model, 12, topology)
    assert len(embedding.copies) == 12
    assert len(set(embedding.qubits.tolist())) == len(embedding.qubits)
    assert all(is_sound(chains, embedding.chip, model) for chains in embedding.copies)
    assert not is_sound(embedding.copies[0][::-1], embedding.chip, model)


@pytest.mark.parametrize("seed", range(6))
def test_the_chips_lowest_state_is_the_models_whatever_the_spin_reversals(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng)
    problem = lay_out([Placed(model, embedded(model, 1), True)], chain_strength=50.0, rng=rng)
    lowest = dimod.ExactSolver().sample(problem.to_bqm()).first.sample
    votes = problem.votes(np.array([[lowest[qubit] for qubit in problem.qubits]]))
    assert model.energies(votes > 0)[0] == pytest.approx(
        dimod.ExactSolver().sample(model.to_bqm()).first.energy
    )


def test_each_copy_has_its_own_reversals_and_each_part_fills_the_range():
    rng = np.random.default_rng(2)
    model = random_model(rng, scales=(1, 1000))
    problem = lay_out([Placed(model, embedded(model, 4), True)], None, rng)
    assert len({signs.tobytes() for signs in np.split(problem.signs[: len(problem.signs) // 4 * 4], 4)}) == 4
    assert -2 <= problem.couplings.min() < -1 < 0 < problem.couplings.max() <= 1
    part = problem.owner[problem.links[:, 0]] // 10
    assert min(np.abs(problem.couplings[part == each]).max() for each in range(8)) > 1


def test_cutting_down_dominant_terms_keeps_the_lowest_state():
    rng, cut = np.random.default_rng(0), 0
    rows, columns = np.triu_indices(4, 1)
    for _ in range(100):
        biases, couplings = (rng.normal(size=size) * rng.lognormal(0, 2.5, size) for size in (4, 6))
        smaller = _without_excess(biases, couplings, np.append(rows, columns))
        cut += np.abs(np.concatenate(smaller)).max() < np.abs(np.append(biases, couplings)).max()
        before, after = (
            dimod.ExactSolver()
            .sample(dimod.BQM.from_numpy_vectors(h, (rows, columns, j), 0, "SPIN"))
            .first.sample
            for h, j in ((biases, couplings), smaller)
        )
        assert before == after
    assert cut > 30


@pytest.mark.parametrize(("topology", "beta"), [("pegasus", 4.8), ("zephyr", 8.6)])
def test_a_lone_qubit_has_the_published_temperature(topology, beta):
    chip = simulated.simulated_chip(topology)
    qubits = dimod.BQM(dict.fromkeys(chip.graph, 1 / beta), {}, 0, "SPIN")
    spins = chip.run(qubits, 16, 100, 0, lambda: False).samples.record.sample
    assert np.arctanh(-spins.mean()) == pytest.approx(1, abs=0.06)


def test_a_lone_qubit_has_the_published_noise_on_its_bias():
    chip = simulated.simulated_chip("zephyr")
    qubits = dimod.BQM(dict.fromkeys(list(chip.graph)[:800], 0.1), {}, 0, "SPIN")
    means = chip.run(qubits, 2000, 10, 0, lambda: False).samples.record.sample.mean(axis=0)
    assert np.arctanh(-means).std() / 8.6 == pytest.approx(0.02, abs=0.002)
