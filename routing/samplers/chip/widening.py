"""Idle qubits join chains, so that the strongest couplings are shared among several links.

The strongest link sets the scale of a whole problem. Left alone, one long street would push every short one down
into the chip's noise.
"""

from collections import defaultdict

import numpy as np

from routing.samplers.chip.mining import Chains
from routing.support.arrays import Array
from routing.support.model import Model

_MOST_ON_ONE_LINK = 3.0  # in median couplings


def with_wider_couplings(chains: Chains, model: Model, couplers: Array) -> Chains:
    """`couplers` are those of the part of the chip that the chains may use."""
    if not (chains and len(model.values)):
        return chains
    neighbours: dict[int, set[int]] = defaultdict(set)
    for one, other in couplers.tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    grown = [set(chain) for chain in chains]
    idle = neighbours.keys() - set().union(*grown)

    def links(qubits: set[int], chain: set[int]) -> int:
        return sum(len(neighbours[qubit] & chain) for qubit in qubits)

    def idle_beside(chain: set[int]) -> set[int]:
        return set().union(*(neighbours[qubit] for qubit in chain)) & idle

    def widen(one: set[int], other: set[int]) -> bool:
        """Adds the qubit that brings the most links or, failing that, two that are coupled to each other."""
        near_one, near_other = idle_beside(one), idle_beside(other)
        if near_both := sorted(near_one & near_other):
            choices = [(qubit, *sides) for qubit in near_both for sides in ((one, other), (other, one))]
            qubit, chain, _ = max(choices, key=lambda choice: links({choice[0]}, choice[2]))
            chain.add(qubit)
            idle.remove(qubit)
            return True
        for qubit in sorted(near_one):
            if partners := neighbours[qubit] & near_other:
                one.add(qubit)
                other.add(min(partners))
                idle.difference_update((qubit, min(partners)))
                return True
        return False

    strengths = np.abs(model.values)
    wanted = strengths / (_MOST_ON_ONE_LINK * np.median(strengths))
    for coupler in np.argsort(-wanted, kind="stable")[: np.count_nonzero(wanted > 1)].tolist():
        one, other = grown[model.rows[coupler]], grown[model.columns[coupler]]
        while links(one, other) < wanted[coupler] and widen(one, other):
            pass
    return [sorted(chain) for chain in grown]
