import math
import os
import platform
import subprocess
import sys
import unittest

import dimod
import dimod.testing
import numpy as np
import pytest
from scipy import stats

from routing import RoutingError, SchrodingerSampler
from routing.samplers.schrodinger.hamiltonian import CHIP_SCHEDULE
from tests.samplers.schrodinger import peer

LINEAR = [(0, 4, 0), (1, 0, 4)]


@dimod.testing.load_sampler_bqm_tests(SchrodingerSampler)
class TestContract(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(SchrodingerSampler())


def final(bqm, *arguments, schedule=None, **options):
    return SchrodingerSampler(schedule).evolve(bqm, *arguments, **options).probabilities[-1]


@pytest.mark.parametrize(
    ("size", "vartype", "microseconds"),
    [(1, "SPIN", 1e-6), (3, "BINARY", 0.02), (7, "SPIN", 0.004), (11, "BINARY", 5e-4)],
)
def test_the_course_of_an_anneal_matches_runge_kutta(size, vartype, microseconds):
    bqm = peer.random_model(size, np.random.default_rng(size), vartype)
    moments = [0, 0.13, 0.3, 1]
    evolution = SchrodingerSampler().evolve(bqm, microseconds, False, s=moments)
    expected = peer.probabilities(bqm, CHIP_SCHEDULE, microseconds, moments)
    assert evolution.s.tolist() == moments
    assert peer.total_variation(evolution.probabilities, expected) < 0.01


@pytest.mark.parametrize("seed", range(12))
def test_any_schedule_matches_runge_kutta(seed):
    rng = np.random.default_rng(seed)
    bqm, schedule = peer.random_model(rng.integers(1, 6), rng), peer.random_schedule(rng)
    microseconds = 10 ** rng.uniform(-4, -2.3)
    found = final(bqm, microseconds, False, schedule=schedule)
    assert peer.total_variation(found, peer.probabilities(bqm, schedule, microseconds)) < 0.01


def test_a_long_interference_keeps_its_phase():
    """Thousands of cycles under a constant Hamiltonian, which diagonalising solves exactly."""
    bqm = peer.random_model(4, np.random.default_rng(0))
    flips, energies = peer.operators(bqm)
    levels, vectors = np.linalg.eigh(-1.5 / 2 * flips.toarray() + 2 / 2 * np.diag(energies))
    expected = np.abs(vectors @ (np.exp(-2j * np.pi * 300 * levels) * vectors.sum(axis=0) / 4)) ** 2
    assert peer.total_variation(final(bqm, 0.3, False, schedule=[(0, 1.5, 2), (1, 1.5, 2)]), expected) < 0.01


@pytest.mark.parametrize("nanoseconds", [5, 20, 80])
def test_the_landau_zener_formula(nanoseconds):
    """One spin settles in its ground state, and then its bias sweeps through zero while the gap stays."""
    gap, reach = 0.25, 10.0
    schedule = [(0, 30, 0), (0.2, 30, reach), (0.5, gap, reach), (0.75, gap, -reach), (1, 0, -reach)]
    stays_down, _ = final(
        dimod.BQM({"a": 1}, {}, 0, "SPIN"), 4 * nanoseconds / 1000, False, schedule=schedule
    )
    sweep_rate = 2 * reach / nanoseconds
    assert stays_down == pytest.approx(math.exp(-(math.pi**2) * gap**2 / sweep_rate), abs=0.02)


@pytest.mark.parametrize("size", [13, 17, 19, 20])
def test_a_large_state_is_the_product_of_its_uncoupled_parts(size):
    """Each part's spins are scattered, so every tile, block and column of the kernel takes part."""
    rng = np.random.default_rng(size)
    whole, expected = dimod.BQM(size, "SPIN"), np.ones(2**size)
    for spins in np.array_split(rng.permutation(size), 4):
        part = peer.random_model(len(spins), rng)
        whole.update(part.relabel_variables(dict(enumerate(spins.tolist())), inplace=False))
        own_state = sum((np.arange(2**size) >> spin & 1) << bit for bit, spin in enumerate(spins))
        expected *= peer.probabilities(part, LINEAR, 1e-4)[0, own_state]
    assert peer.total_variation(final(whole, 1e-4, False, schedule=LINEAR), expected) < 0.01


def test_threads_change_no_result():
    bqm = peer.random_model(19, np.random.default_rng(0))
    one, three = (final(bqm, 1e-5, num_threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(one, three)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="it names an x86 processor")
def test_a_processor_without_wide_vectors_or_fused_multiply_add_agrees(tmp_path):
    program = (
        "import dimod, numpy, routing, sys; bqm = dimod.generators.uniform(17, 'SPIN', low=-1, seed=1); "
        "numpy.save(sys.argv[1], routing.SchrodingerSampler().evolve(bqm, 1e-4).probabilities)"
    )
    plain = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", program, tmp_path / "out.npy"], env=os.environ | plain, check=True)
    here = final(dimod.generators.uniform(17, "SPIN", low=-1, seed=1), 1e-4)
    assert peer.total_variation(np.load(tmp_path / "out.npy"), here) < 1e-4


def test_reads_follow_the_probabilities_and_a_seed_repeats_them():
    bqm = dimod.BQM({"c": 1, ("a", 1): -0.5, 0: 0.2}, {("c", 0): -1}, 7, "BINARY")
    sampler = SchrodingerSampler()
    reads = sampler.sample(bqm, 20_000, 1e-4, seed=1)
    expected = final(bqm, 1e-4).astype(float)
    states = reads.record.sample[:, [reads.variables.index(label) for label in bqm.variables]] @ [1, 2, 4]
    assert stats.chisquare(np.bincount(states, minlength=8), 20_000 * expected / expected.sum()).pvalue > 1e-4
    np.testing.assert_array_equal(reads.record.probability, expected[states])
    assert reads == sampler.sample(bqm, 20_000, 1e-4, seed=1)


def test_a_slow_anneal_finds_the_lowest_state():
    bqm = peer.random_model(8, np.random.default_rng(3), "BINARY")
    lowest = peer.operators(bqm)[1].argmin()
    assert final(bqm, 1e-5)[lowest] < 0.02
    assert final(bqm, 1.0)[lowest] > 0.99


@pytest.mark.parametrize(
    ("biases", "couplings", "scale"),
    [
        ({"a": -8, "b": 1}, {"ab": 1}, 0.5),
        ({"a": 1}, {"ab": 4}, 0.25),
        ({"a": 1}, {"ab": -4}, 0.5),
        ({"a": 0.04}, {"ab": 0.001}, 100),
        ({}, {(0, spin): -1 for spin in range(1, 13)}, 1.5),
        ({"a": 0}, {}, 1),
    ],
)
def test_auto_scale_meets_the_tightest_range(biases, couplings, scale):
    bqm = dimod.BQM(biases, couplings, 0, "SPIN")
    evolution = SchrodingerSampler().evolve(bqm, 2e-4)
    assert evolution.scale == pytest.approx(scale)
    assert peer.total_variation(evolution.probabilities, final(bqm * scale, 2e-4, False)) < 1e-4


def test_progress_runs_to_the_end():
    calls = []
    SchrodingerSampler().sample(
        dimod.generators.ran_r(1, 6, seed=0), progress=lambda *call: calls.append(call)
    )
    done, planned = np.array(calls).T
    assert (np.diff(done) > 0).all()
    assert (done <= planned).all()
    assert done[-1] == planned[-1]


def test_an_interrupted_anneal_is_measured_where_it_stood():
    bqm, calls = peer.random_model(4, np.random.default_rng(0)), []
    evolution = SchrodingerSampler().evolve(
        bqm,
        0.002,
        False,
        s=[0, 1],
        progress=lambda *_: calls.append(1),
        interrupt_function=lambda: bool(calls),
    )
    assert evolution.error is None
    assert SchrodingerSampler().sample(bqm, 3, 100.0, interrupt_function=lambda: True).info["interrupted"]
    expected = peer.probabilities(bqm, CHIP_SCHEDULE, 0.002, evolution.s)
    assert peer.total_variation(evolution.probabilities, expected) < 0.03


def test_a_model_too_large_for_memory_is_refused_with_what_fits(monkeypatch):
    with pytest.raises(RoutingError, match=r"5,000 spins.* at most \d\d fit"):
        SchrodingerSampler().sample(dimod.BQM(5000, "SPIN"))
    monkeypatch.setattr("routing.samplers.schrodinger.state.free_bytes", lambda: 40_000)
    assert len(SchrodingerSampler().sample(dimod.BQM(10, "SPIN"))) == 1
    with pytest.raises(RoutingError, match=r"11 spins.* at most 10 fit"):
        SchrodingerSampler().sample(dimod.BQM(11, "SPIN"))
    with pytest.raises(RoutingError, match="fewer values of s"):
        SchrodingerSampler().evolve(dimod.BQM(10, "SPIN"), s=np.linspace(0, 1, 50))


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ({"num_reads": 0}, "num_reads is 0"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"num_threads": 0}, "num_threads is 0"),
        ({"annealing_time": 0}, "microseconds above zero"),
        ({"annealing_time": math.nan}, "microseconds above zero"),
        ({"annealing_time": "30 ns"}, "microseconds above zero"),
        ({"annealing_time": 1e300}, "give a shorter time"),
        ({"bqm": dimod.BQM({"a": math.inf}, {}, 0, "SPIN")}, "not finite"),
        ({"bqm": dimod.BQM({"a": 1e200}, {}, 0, "SPIN"), "auto_scale": False}, "smaller biases"),
    ],
)
def test_bad_parameters(parameters, complaint):
    with pytest.raises(RoutingError, match=complaint):
        SchrodingerSampler().sample(**{"bqm": dimod.BQM({"a": 1}, {}, 0, "SPIN"), **parameters})


@pytest.mark.parametrize("s", [[], [0.5, 0.5], [1.5], [math.nan], "end", [[0, 1]]])
def test_bad_moments(s):
    with pytest.raises(RoutingError, match="rising numbers from 0 to 1"):
        SchrodingerSampler().evolve(dimod.BQM(1, "SPIN"), s=s)


@pytest.mark.parametrize(
    ("schedule", "complaint"),
    [
        ([(0, 0), (20, 1)], "two or more points"),
        ([(0, 1, 0)], "two or more points"),
        ("fast", "two or more points"),
        ([(0, 1, 0), (1, math.nan, 1)], "two or more points"),
        ([(0, 1, 0), (0.9, 0, 1)], "rise from 0 to 1"),
        ([(0, 1, 0), (0.6, 1, 1), (0.4, 1, 1), (1, 0, 1)], "rise from 0 to 1"),
    ],
)
def test_bad_schedules(schedule, complaint):
    with pytest.raises(RoutingError, match=complaint):
        SchrodingerSampler(schedule)
