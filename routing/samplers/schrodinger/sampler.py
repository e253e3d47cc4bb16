"""`routing.SchrodingerSampler`."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import dimod
import numpy as np

from routing.samplers.annealing import ParameterError
from routing.samplers.schrodinger import hamiltonian
from routing.samplers.schrodinger.evolution import integrate
from routing.samplers.schrodinger.hamiltonian import Ising, Schedule, state_bits
from routing.samplers.schrodinger.spectrum import DEFAULT_LEVELS, Spectrum, check_size, find_spectrum
from routing.samplers.schrodinger.state import check_memory
from routing.support.arrays import Array
from routing.support.cores import usable_cores
from routing.support.errors import quoted

DEFAULT_MICROSECONDS = 0.03


@dataclass(frozen=True)
class Evolution:
    """What a measurement would give, at some moments of one anneal.

    Attributes
    ----------
    variables : list
        The model's variables. In state k, variable i is 1 (or +1) if bit i of k is set.
    s : ndarray
        The moments, as shares of the anneal time.
    probabilities : ndarray
        A row for each moment, and a column for each state.
    scale : float
        What `auto_scale` multiplied the model by.
    steps : int
        The integrator's steps, in the run that gave these probabilities.
    error : float or None
        The largest error of a row in total variation, estimated from a coarser run. It is None if the anneal was
        interrupted, and the last row is then the moment at which it stopped.
    """

    variables: list[Hashable]
    s: Array
    probabilities: Array
    scale: float
    steps: int
    error: float | None


class SchrodingerSampler(dimod.Sampler):
    """An exact simulation of an ideal quantum annealer, on this CPU, with no noise or heat.

    It starts from the even superposition, and integrates Schrödinger's equation with
    H / h = −A(s)/2 · ΣX + B(s)/2 · (the Ising energy). Each spin doubles the time and the memory.

    Parameters
    ----------
    schedule : list of (s, A, B), optional
        A and B in GHz at values of s that rise from 0 to 1, joined by straight lines. By default, the schedule that
        D-Wave publishes for Advantage_system4.
    """

    def __init__(self, schedule: Sequence[Sequence[float]] | None = None) -> None:
        self._schedule = Schedule(schedule)

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = ("num_reads", "annealing_time", "auto_scale", "seed")
        return {name: [] for name in (*names, "num_threads", "interrupt_function", "progress")}

    @property
    def properties(self) -> dict[str, Any]:
        return {
            "schedule": list(self._schedule.points),
            "default_annealing_time": DEFAULT_MICROSECONDS,
            "h_range": list(hamiltonian.BIAS_RANGE),
            "extended_j_range": list(hamiltonian.COUPLING_RANGE),
            "per_qubit_coupling_range": list(hamiltonian.TOTAL_COUPLING_RANGE),
        }

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int | None = None,
        annealing_time: float | None = None,
        auto_scale: bool = True,
        seed: int | None = None,
        *,
        num_threads: int | None = None,
        interrupt_function: Callable[[], bool] | None = None,
        progress: Callable[[int, int], object] | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Anneal once, and draw reads from the final probabilities.

        Parameters
        ----------
        bqm : dimod.BinaryQuadraticModel
        num_reads : int, default 1
            More reads cost almost nothing, as they share the one anneal.
        annealing_time : float, default 0.03
            In microseconds, as in Ocean.
        auto_scale : bool, default True
            Whether to scale the model, up or down, until it just fits the ranges in `properties`.
        seed : int, optional
            Repeats the reads, for any number of threads.
        num_threads : int, optional
            By default, one for each core. Models of under 18 spins use one.
        interrupt_function : callable, optional
            Once it returns true, the state is measured as it stands.
        progress : callable, optional
            Called many times a second with the steps done and the steps planned. More are planned if the
            probabilities have not settled.

        Returns
        -------
        dimod.SampleSet
            A row for each read, with the model's own energy and the state's `probability`. Its `info` has
            `annealing_time`, `interrupted`, and `scale`, `steps` and `error` as `evolve` gives them.

        Raises
        ------
        RoutingError
            At once, if a parameter is out of range or the state would not fit in memory. It is a ValueError too.
        """
        self.remove_unknown_kwargs(**unknown)
        _check_whole_number("num_reads", num_reads, least=1)
        _check_whole_number("seed", seed, least=0)
        evolution = self.evolve(
            bqm,
            annealing_time,
            auto_scale,
            num_threads=num_threads,
            interrupt_function=interrupt_function,
            progress=progress,
        )
        final = evolution.probabilities[-1]
        states = draw_states(final, num_reads or 1, np.random.default_rng(seed))
        bits = state_bits(states, bqm.num_variables)
        return dimod.SampleSet.from_samples_bqm(
            (2 * bits - 1 if bqm.vartype is dimod.SPIN else bits, evolution.variables),
            bqm,
            info={
                "annealing_time": _microseconds(annealing_time),
                "interrupted": evolution.error is None,
                "scale": evolution.scale,
                "steps": evolution.steps,
                "error": evolution.error,
            },
            sort_labels=False,
            probability=final[states].astype(float),
        )

    def evolve(
        self,
        bqm: dimod.BinaryQuadraticModel,
        annealing_time: float | None = None,
        auto_scale: bool = True,
        *,
        s: Sequence[float] | Array = (1.0,),
        num_threads: int | None = None,
        interrupt_function: Callable[[], bool] | None = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> Evolution:
        """Anneal once, and give the probability of every state, at the end or through the anneal.

        Parameters
        ----------
        bqm, annealing_time, auto_scale, num_threads, interrupt_function, progress
            As for `sample`.
        s : sequence of float, default (1,)
            The moments to report, rising, from 0 (the start) to 1 (the end).

        Returns
        -------
        Evolution
            Its `probabilities[-1]` is the distribution at the last moment, within 0.01 in total variation.

        Raises
        ------
        RoutingError
            As for `sample`.
        """
        _check_whole_number("num_threads", num_threads, least=1)
        nanoseconds = 1000 * _microseconds(annealing_time)
        stops = _moments(s)
        check_memory(bqm.num_variables, len(stops))
        model = Ising.from_bqm(bqm, auto_scale=auto_scale)
        course = integrate(
            model,
            self._schedule,
            nanoseconds,
            stops,
            threads=num_threads or usable_cores(),
            interrupted=interrupt_function or (lambda: False),
            progress=progress or (lambda done, planned: None),
        )
        return Evolution(variables=list(bqm.variables), scale=model.scale, **course._asdict())

    def spectrum(
        self,
        bqm: dimod.BinaryQuadraticModel,
        auto_scale: bool = True,
        *,
        levels: int = DEFAULT_LEVELS,
        progress: Callable[[float], object] | None = None,
    ) -> Spectrum:
        """Find the lowest energy levels through the anneal, and the minimum gap, in GHz.

        Parameters
        ----------
        bqm : dimod.BinaryQuadraticModel
            Of at most 20 variables.
        auto_scale : bool, default True
            As for `sample`. With it, the gap does not depend on the unit of the model's energies.
        levels : int, default 4
            How many to find, from 2 to 12.
        progress : callable, optional
            Called with each s, before its levels are found.

        Returns
        -------
        Spectrum

        Raises
        ------
        RoutingError
            At once, if the model is empty or too large.
        """
        check_size(bqm.num_variables, levels)
        model = Ising.from_bqm(bqm, auto_scale=auto_scale)
        return find_spectrum(model, self._schedule, levels, progress or (lambda s: None))


def draw_states(probabilities: Array, count: int, rng: np.random.Generator) -> Array:
    totals = np.cumsum(probabilities, dtype=float)
    return totals.searchsorted(rng.random(count) * totals[-1], side="right")


def _check_whole_number(name: str, value: object, *, least: int) -> None:
    if value is not None and not (isinstance(value, Integral) and int(value) >= least):
        raise ParameterError(f"{name} is {quoted(value)}; give a whole number of at least {least}.")


def _microseconds(annealing_time: object) -> float:
    if annealing_time is None:
        return DEFAULT_MICROSECONDS
    if not (isinstance(annealing_time, Real) and 0 < float(annealing_time) < math.inf):
        raise ParameterError(
            f"annealing_time is {quoted(annealing_time)}; give a number of microseconds above zero, such as 0.03."
        )
    return float(annealing_time)


def _moments(s: Sequence[float] | Array) -> Array:
    try:
        moments = np.array(s, float, ndmin=1)
    except (TypeError, ValueError):
        moments = np.empty(0)
    is_list = moments.ndim == 1 and len(moments)
    if not (is_list and moments[0] >= 0 and moments[-1] <= 1 and (np.diff(moments) > 0).all()):
        raise ParameterError(f"s is {quoted(s)}; give rising numbers from 0 to 1.")
    return moments
