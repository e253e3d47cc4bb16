import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import dimod
import dimod.testing
import neal
import numpy as np
import pytest
from scipy import stats

import routing
from routing import AnnealingSampler, RoutingError
from routing.samplers.lanes import Couplings, Reads, unpack


@dimod.testing.load_sampler_bqm_tests(AnnealingSampler)
class TestContract(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(AnnealingSampler())


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_samples_at_a_fixed_temperature_are_boltzmann(vartype):
    bqm, beta, reads = dimod.generators.uniform(5, vartype, low=-1, high=1, seed=3), 0.9, 40_000
    record = AnnealingSampler().sample(bqm, reads, 60, (beta, beta), seed=1).record
    states = (np.arange(32)[:, None] >> np.arange(5)) & 1
    weights = np.exp(
        -beta * bqm.energies((states if vartype == "BINARY" else 2 * states - 1, list(bqm.variables)))
    )
    counts = np.bincount((record.sample > 0) @ (1 << np.arange(5)), minlength=32)
    assert stats.chisquare(counts, reads * weights / weights.sum()).pvalue > 0.001


@pytest.mark.parametrize("rise", [0.0, 0.1, 1.0, 4.0, 7.5, 8.5, 11.0])
def test_one_sweep_flips_each_variable_with_metropolis_probability(rise):
    size = 1_000_000
    no_links = np.zeros(0, np.int64)
    couplings = Couplings(size, no_links, no_links, np.zeros(0), largest_bias=rise)
    reads = Reads(couplings, np.zeros(size, np.uint32), seed=3)
    biases = couplings.whole(np.full(size, rise))
    reads.anneal(biases, np.array([couplings.unit]), np.arange(size, dtype=np.uint32))
    for lanes in ((0, 1, 2, 3), (12, 13, 14, 15)):
        flipped = sum(np.count_nonzero(reads.states & (1 << lane)) for lane in lanes)
        assert stats.binomtest(int(flipped), len(lanes) * size, np.exp(-rise)).pvalue > 0.001


def test_lanes_are_independent():
    bqm = dimod.BQM(dict.fromkeys(range(4000), 1.0), {}, 0, "BINARY")
    correlations = np.corrcoef(AnnealingSampler().sample(bqm, 32, 30, (0.7, 0.7), seed=2).record.sample)
    assert np.abs(correlations - np.eye(32)).max() < 0.07


def test_energies_are_as_low_as_neals():
    bqm = dimod.generators.ran_r(3, 60, seed=1)
    ours, theirs = (
        sampler.sample(bqm, num_reads=300, num_sweeps=30, beta_range=(0.02, 1), seed=1).record.energy
        for sampler in (AnnealingSampler(), neal.SimulatedAnnealingSampler())
    )
    assert ours.mean() < theirs.mean() + 4 * np.hypot(stats.sem(ours), stats.sem(theirs))


def test_a_seed_gives_the_same_samples_on_any_number_of_threads():
    bqm = dimod.generators.ran_r(1, 200, seed=1)
    one, three, other = (
        AnnealingSampler().sample(bqm, 100, 600, seed=seed, num_threads=threads).record.sample
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert (one == three).all()
    assert (one != other).any()


def test_snapshots_are_the_reads_part_way_and_change_no_sample():
    bqm, sampler = dimod.generators.ran_r(1, 50, seed=1), AnnealingSampler()
    watched = sampler.sample(bqm, 20, 40, (0.1, 0.1), seed=5, num_snapshots=4)
    assert (watched.record.sample == sampler.sample(bqm, 20, 40, (0.1, 0.1), seed=5).record.sample).all()
    for snapshot, sweeps in zip(watched.info["snapshots"], (0, 10, 20, 30), strict=True):
        shorter = sampler.sample(bqm, 20, sweeps, (0.1, 0.1), seed=5).record.sample
        assert (unpack(snapshot)[:20] == (shorter > 0)).all()


def test_reads_go_on_from_initial_states_by_label():
    wells = dimod.BQM({"a": 0, "b": 0, "c": 0}, {"ab": 5, "bc": -5}, 0, "SPIN")
    start = [{"c": 1, "a": -1, "b": 1}, {"c": -1, "a": 1, "b": -1}]
    samples = AnnealingSampler().sample(wells, num_sweeps=20, beta_range=(50, 50), initial_states=start)
    assert [dict(sample) for sample in samples.samples(sorted_by=None)] == start


@pytest.mark.parametrize(
    "bad",
    [{"num_reads": 0}, {"num_sweeps": -1}, {"beta_range": (1,)}, {"seed": 1.5}, {"initial_states": {"z": 1}}],
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(RoutingError, match=next(iter(bad))):
        AnnealingSampler().sample(dimod.BQM({"a": 1}, {}, 0, "SPIN"), **bad)


def test_it_compiles_for_a_plain_processor_with_nowhere_to_cache(tmp_path):
    shutil.copytree(
        Path(routing.__file__).parent, tmp_path / "routing", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in [path for path in (tmp_path / "routing").glob("**/") if path.is_dir()]:
        (folder / "__pycache__").touch()  # a file in the folder's place stops even root from writing there
    script = (
        "import dimod, routing; bqm = dimod.generators.ran_r(1, 30, seed=1);"
        "print(routing.AnnealingSampler().sample(bqm, 20, 50, seed=4).record.energy.tolist())"
    )
    environment = {
        **os.environ,
        "PYTHONPATH": str(tmp_path),
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
    }
    environment |= dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "routing" / "py.typed")
    )
    run = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    here = AnnealingSampler().sample(dimod.generators.ran_r(1, 30, seed=1), 20, 50, seed=4)
    assert run.stdout.strip() == str(here.record.energy.tolist()), run.stderr
    assert "Compiling" in run.stderr
