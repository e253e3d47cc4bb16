"""The simulated chip as a dimod sampler."""

import math
from numbers import Integral, Real
from typing import Any

import dimod
import numpy as np

from routing.samplers.annealing import ParameterError
from routing.samplers.chip import simulated
from routing.samplers.chip.solver import ChipSolver
from routing.samplers.job import Anneal, Job
from routing.samplers.lanes import unpack
from routing.samplers.options import TOPOLOGIES, SamplerOptions
from routing.support.errors import check_choice
from routing.support.model import Model

_MOST_READS = 100_000
_NO_CAP = 1e12  # seconds; a simulation bills nothing


class SimulatedChipSampler(dimod.Sampler):
    """A classical simulation of a D-Wave chip, for any binary quadratic model. It embeds the model itself.

    It shows what chains, a limited range, noise and heat do to a model, and nothing about quantum dynamics.

    Parameters
    ----------
    topology : {"pegasus", "zephyr"}
        A flawless Pegasus 16, of 5,640 qubits, or Zephyr 12, of 4,800.
    bias_noise, coupling_noise : float
        The standard deviation of the error on each bias and coupling, drawn afresh for each call. They are in the
        chip's units, in which a coupling runs from -1 to 1.
    temperature : float, optional
        At the end of the anneal, in the chip's units. By default the published one: 1/4.8 on Pegasus, 1/8.6 on Zephyr.

    Raises
    ------
    RoutingError
        If an argument is out of range.
    """

    def __init__(
        self,
        topology: str = "pegasus",
        *,
        bias_noise: float = simulated.BIAS_NOISE,
        coupling_noise: float = simulated.COUPLING_NOISE,
        temperature: float | None = None,
    ) -> None:
        check_choice("topology", topology, TOPOLOGIES)
        temperature = 1 / simulated.FINAL_BETAS[topology] if temperature is None else temperature
        for name, value in (("bias_noise", bias_noise), ("coupling_noise", coupling_noise)):
            if not (isinstance(value, Real) and 0 <= value < math.inf):
                raise ParameterError(f"{name} is {value!r}; give a number of at least 0.")
        _check_positive("temperature", temperature)
        self._topology = topology
        self._physics = simulated.Physics(float(bias_noise), float(coupling_noise), 1 / temperature)

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in ("num_reads", "seed", "annealing_time", "chain_strength")}

    @property
    def properties(self) -> dict[str, Any]:
        physics = self._physics
        return {
            "category": "simulation",
            "topology": {"type": self._topology},
            "bias_noise": physics.bias_noise,
            "coupling_noise": physics.coupling_noise,
            "temperature": 1 / physics.final_beta,
        }

    @property
    def _chip(self) -> simulated.SimulatedChip:
        return simulated.simulated_chip(self._topology).with_physics(self._physics)

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int = 1,
        seed: int | None = None,
        annealing_time: float | None = None,
        chain_strength: float | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Embed a model, scale it to the chip's range, anneal its qubits, and read each chain by majority.

        Parameters
        ----------
        bqm : dimod.BinaryQuadraticModel
        num_reads : int
            At most 100,000.
        seed : int, optional
            Fixes the embedding, the noise and the reads.
        annealing_time : float, optional
            In microseconds, from 0.5 to 2,000; 200 by default.
        chain_strength : float, optional
            As in Ocean, in the units of the model's Ising form. By default each chain gets what its couplers need.

        Returns
        -------
        dimod.SampleSet
            With each read's `chain_break_fraction`. `info["embedding_context"]["embedding"]` has the chains, and
            `info["timing"]["qpu_access_time"]` the microseconds that a real chip would take.

        Raises
        ------
        RoutingError
            If an argument is out of range, or the model does not fit the chip.
        """
        self.remove_unknown_kwargs(**unknown)
        if isinstance(num_reads, bool) or not (
            isinstance(num_reads, Integral) and 1 <= num_reads <= _MOST_READS
        ):
            raise ParameterError(
                f"num_reads is {num_reads!r}; give a whole number from 1 to {_MOST_READS:,}."
            )
        for name, value in (("annealing_time", annealing_time), ("chain_strength", chain_strength)):
            if value is not None:
                _check_positive(name, value)
        options = SamplerOptions(
            seed=seed, anneal_time=annealing_time, chain_strength=chain_strength, qpu_time=_NO_CAP
        )
        solver, labels = ChipSolver(self._chip, options, lambda: False), list(bqm.variables)
        rows, broken, chains = np.zeros((num_reads, 0), np.int8), np.zeros(num_reads), []
        if labels:
            job = Job(_as_model(bqm, labels), Anneal(reads=int(num_reads), sweeps=1))
            [samples] = solver.sample([job])
            assert job.embedding
            assert samples.broken_chains is not None
            rows, broken, chains = (
                unpack(samples.states)[:num_reads],
                samples.broken_chains,
                job.embedding.copies[0],
            )
        info = {
            "embedding_context": {
                "embedding": dict(zip(labels, chains, strict=True)),
                "chain_strength": chain_strength,
            },
            "timing": {"qpu_access_time": 1e6 * solver.allowance.seconds},
        }
        values = 2 * rows - 1 if bqm.vartype is dimod.SPIN else rows
        return dimod.SampleSet.from_samples_bqm(
            (values, labels), bqm, info=info, sort_labels=False, chain_break_fraction=broken
        )


def _check_positive(name: str, value: object) -> None:
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise ParameterError(f"{name} is {value!r}; give a number above zero.")


def _as_model(bqm: dimod.BinaryQuadraticModel, labels: list[Any]) -> Model:
    linear, (rows, columns, values), *_ = bqm.change_vartype(dimod.BINARY, inplace=False).to_numpy_vectors(
        labels
    )
    linear, values = linear.astype(float), values.astype(float)
    if not (np.isfinite(linear).all() and np.isfinite(values).all()):
        raise ParameterError("The model has a bias that is not finite; give finite biases.")
    low, high = np.sort(np.array([rows, columns], np.int64)[:, values != 0], axis=0)
    return Model(linear, low, high, values[values != 0], 0.0)
