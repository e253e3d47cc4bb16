"""Growing chains for sparse models, quickly. It sees qubits and couplers, and no bias or cost.

The method is that of Cai, Macready and Roy (arXiv 1406.2741), on which minorminer rests: tear out one chain, grow it
again beside its neighbours, and make shared qubits ever dearer until none is shared. Here every chain starts near its
final place, so it looks only at the qubits around it. That fills a chip in the time that minorminer takes to start.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from routing.support.arrays import Array, offsets
from routing.support.compiled import compiled, compiled_helper

_LONGEST_CHAIN = 96
_MOST_PASSES = 120
_WHOLE_PASSES = 3  # at first every chain is grown again; later, only those on a shared qubit
_PATIENCE = 150  # passes with no gain, times the qubits that are still shared
_FIRST_RENT, _RENT_GROWTH, _HIGHEST_RENT = 0.6, 1.25, 6.0  # for each other chain on a qubit, in qubits
_HISTORY = 0.35  # added for good to the price of a qubit, in each pass that ends with it shared
_DEAREST_EXTRA_LINK = 2.6  # in qubits
_WORTH_OF_NEIGHBOUR = 0.8  # in qubits
_WORTH_OF_NEARNESS = 0.25  # in qubits, for each neighbour and unit of distance
_MARK, _ERASE = np.int32(1), np.int32(-1)  # as plain numbers, each would be compiled apart


class Links(NamedTuple):
    """A graph in compressed rows: vertex v's neighbours are `ends[starts[v] : starts[v + 1]]`."""

    starts: Array
    ends: Array


def links_of(size: int, ends: Array, others: Array) -> tuple[Links, Array]:
    """The graph of these pairs, and the pair behind each of its links."""
    tails, heads = np.append(ends, others), np.append(others, ends)
    order = np.argsort(tails, kind="stable")
    starts = offsets(np.bincount(tails, minlength=size))
    return Links(starts.astype(np.int32), heads[order].astype(np.int32)), order % max(len(ends), 1)


class _Work(NamedTuple):
    chains: Array  # a row of qubits for each variable
    lengths: Array
    price: Array  # of each qubit, before rent
    users: Array  # how many chains are on it
    gain: Array  # how many neighbours that still lack a link it is coupled to
    seen: Array  # the last search to reach it
    distance: Array
    previous: Array
    queue: Array
    wanted: Array
    lacking: Array  # for each of the variable's neighbours, the links still wanted
    clock: Array  # counts the searches


def grow_chains(
    chip: Links, places: Array, model: Links, wanted: Array, seeds: Array, rng: np.random.Generator
) -> tuple[Array, Array] | None:
    """The qubits of all the chains, end to end, and each chain's length; None if they do not settle.

    `places` are the qubits' positions, in couplers' lengths. `wanted` is the number of couplers to lay for each link
    of the model, and `seeds` a qubit near which each chain should lie.
    """
    size, qubits = len(seeds), len(places)
    work = _Work(
        chains=np.zeros((size, _LONGEST_CHAIN), np.int32),
        lengths=np.ones(size, np.int32),
        price=1 + 0.1 * rng.random(qubits),
        users=np.bincount(seeds, minlength=qubits).astype(np.int32),
        gain=np.zeros(qubits, np.int32),
        seen=np.zeros(qubits, np.int64),
        distance=np.zeros(qubits),
        previous=np.zeros(qubits, np.int32),
        queue=np.zeros(qubits + _LONGEST_CHAIN, np.int32),
        wanted=wanted.astype(np.int32),
        lacking=np.zeros(len(model.ends), np.int32),
        clock=np.zeros(1, np.int64),
    )
    work.chains[:, 0] = seeds
    # Variables with many neighbours go first, so that they reach out and the others stay short.
    order = np.argsort(rng.random(size) - np.diff(model.starts))
    fewest, last_gain = qubits, 0
    for done in range(_MOST_PASSES):
        rent = min(_FIRST_RENT * _RENT_GROWTH**done, _HIGHEST_RENT)
        if not _regrow_each(work, chip, places, model, order, rent, done < _WHOLE_PASSES):
            return None
        shared = np.flatnonzero(work.users > 1)
        if not len(shared):
            return work.chains[np.arange(_LONGEST_CHAIN) < work.lengths[:, None]], work.lengths
        work.price[shared] += _HISTORY
        if len(shared) < fewest:
            fewest, last_gain = len(shared), done
        if (done - last_gain) * fewest > _PATIENCE:
            break
    return None


@cache
def load_kernel() -> None:
    """Grows two chains on two qubits, so that compiling counts against no trip's time."""
    pair, _ = links_of(2, np.array([0]), np.array([1]))
    grow_chains(pair, np.eye(2), pair, np.ones(2), np.arange(2), np.random.default_rng(0))


@compiled
def _regrow_each(
    work: _Work, chip: Links, places: Array, model: Links, order: Array, rent: float, every: bool
) -> bool:
    """Grows `every` chain again, or only those on a shared qubit. Returns whether each reached its neighbours."""
    is_whole = True
    for variable in order:
        if is_whole and (every or _is_crowded(work, variable)):
            is_whole = _regrow(work, chip, places, model, variable, rent)
    return is_whole


@compiled_helper
def _is_crowded(work: _Work, variable: int) -> bool:
    users = 0
    for place in range(work.lengths[variable]):
        users += work.users[work.chains[variable, place]]
    return users > work.lengths[variable]


@compiled_helper
def _regrow(work: _Work, chip: Links, places: Array, model: Links, variable: int, rent: float) -> bool:
    """Returns whether the new chain is linked to every neighbour."""
    first, last = model.starts[variable], model.starts[variable + 1]
    old = work.chains[variable, 0]
    for place in range(work.lengths[variable]):
        work.users[work.chains[variable, place]] -= 1
    work.lengths[variable] = 0
    for link in range(first, last):
        work.lacking[link] = work.wanted[link]
        _mark_around(work, chip, model.ends[link], _MARK)
    qubit = _best_root(work, chip, places, model, variable, old, rent)
    work.previous[qubit] = -1
    unlinked = last - first
    while qubit >= 0 and work.lengths[variable] < _LONGEST_CHAIN:
        work.chains[variable, work.lengths[variable]] = qubit
        work.lengths[variable] += 1
        work.users[qubit] += 1
        unlinked -= _count_links(work, chip, model, variable, qubit)
        qubit = work.previous[qubit]
        if qubit < 0 and unlinked:
            qubit = _best_branch(work, chip, variable, rent)
            if qubit >= 0 and work.distance[qubit] > _DEAREST_EXTRA_LINK:
                unlinked -= _forgo_extra_links(work, chip, model, variable)
                qubit = _best_branch(work, chip, variable, rent) if unlinked else -1
    is_whole = qubit < 0
    for link in range(first, last):
        if work.lacking[link] > 0:
            _mark_around(work, chip, model.ends[link], _ERASE)
            is_whole &= work.lacking[link] < work.wanted[link]
    return is_whole


@compiled_helper
def _mark_around(work: _Work, chip: Links, variable: int, change: np.int32) -> None:
    """Changes the gain of each qubit that is coupled to a chain, once."""
    work.clock[0] += 1
    for place in range(work.lengths[variable]):
        qubit = work.chains[variable, place]
        for link in range(chip.starts[qubit], chip.starts[qubit + 1]):
            near = chip.ends[link]
            if work.seen[near] != work.clock[0]:
                work.seen[near] = work.clock[0]
                work.gain[near] += change


@compiled_helper
def _count_links(work: _Work, chip: Links, model: Links, variable: int, qubit: int) -> int:
    """Books the links that a new qubit brings. Returns how many neighbours now have all that they want."""
    finished = 0
    if work.gain[qubit]:
        for link in range(model.starts[variable], model.starts[variable + 1]):
            if work.lacking[link] > 0:
                neighbour = model.ends[link]
                for place in range(work.lengths[neighbour]):
                    other = work.chains[neighbour, place]
                    for coupler in range(chip.starts[qubit], chip.starts[qubit + 1]):
                        work.lacking[link] -= chip.ends[coupler] == other
                if work.lacking[link] <= 0:
                    _mark_around(work, chip, neighbour, _ERASE)
                    finished += 1
    return finished


@compiled_helper
def _forgo_extra_links(work: _Work, chip: Links, model: Links, variable: int) -> int:
    """Each neighbour that has one link must do with what it has. Returns how many that is."""
    finished = 0
    for link in range(model.starts[variable], model.starts[variable + 1]):
        if 0 < work.lacking[link] < work.wanted[link]:
            work.lacking[link] = 0
            _mark_around(work, chip, model.ends[link], _ERASE)
            finished += 1
    return finished


@compiled_helper
def _cost(work: _Work, qubit: int, rent: float) -> float:
    return work.price[qubit] * (1 + rent * work.users[qubit])


@compiled_helper
def _best_root(
    work: _Work, chip: Links, places: Array, model: Links, variable: int, old: int, rent: float
) -> int:
    """A cheap qubit that is coupled to many of the neighbours, and lies among them."""
    first, last = model.starts[variable], model.starts[variable + 1]
    x, y = places[old, 0], places[old, 1]
    for link in range(first, last):
        x += places[work.chains[model.ends[link], 0], 0]
        y += places[work.chains[model.ends[link], 0], 1]
    x, y = x / (last - first + 1), y / (last - first + 1)
    best, lowest = old, np.inf
    for link in range(first, last + 1):
        length = work.lengths[model.ends[link]] if link < last else 1
        for place in range(length):
            qubit = work.chains[model.ends[link], place] if link < last else old
            for coupler in range(chip.starts[qubit], chip.starts[qubit + 1]):
                near = chip.ends[coupler]
                apart = abs(places[near, 0] - x) + abs(places[near, 1] - y)
                score = _cost(work, near, rent) - _WORTH_OF_NEIGHBOUR * work.gain[near]
                score += _WORTH_OF_NEARNESS * apart
                if score < lowest:
                    best, lowest = near, score
    return best


@compiled_helper
def _best_branch(work: _Work, chip: Links, variable: int, rent: float) -> int:
    """The tip of a cheap run of qubits from the chain to a neighbour that lacks a link; -1 if there is none.

    `work.previous` leads from the tip back to the chain.
    """
    work.clock[0] += 1
    now, length = work.clock[0], work.lengths[variable]
    for place in range(length):
        qubit = work.queue[place] = work.chains[variable, place]
        work.seen[qubit], work.distance[qubit] = now, 0.0
    best, lowest, done, size = -1, np.inf, 0, length
    while done < size:
        qubit = work.queue[done]
        done += 1
        if work.distance[qubit] + 1 >= lowest:
            continue
        for coupler in range(chip.starts[qubit], chip.starts[qubit + 1]):
            near = chip.ends[coupler]
            distance = work.distance[qubit] + _cost(work, near, rent)
            if work.seen[near] == now and work.distance[near] <= distance:
                continue
            is_new = work.seen[near] != now
            work.seen[near], work.distance[near] = now, distance
            work.previous[near] = qubit if done > length else -1
            if work.gain[near] and distance - _WORTH_OF_NEIGHBOUR * (work.gain[near] - 1) < lowest:
                best, lowest = near, distance - _WORTH_OF_NEIGHBOUR * (work.gain[near] - 1)
            if is_new:
                work.queue[size] = near
                size += 1
    return best
