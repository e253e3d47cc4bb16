"""Single-flip Metropolis annealing of LANES independent reads at once. It knows nothing of roads.

A variable's state in all reads is one integer, a bit for each lane. Its field, the sum of its couplings to
variables that are on, is a vector of 32-bit integers, so it never drifts.

A flip is accepted if it raises the energy by no more than the temperature times a threshold, and each lane of
each attempt has its own exponentially distributed threshold. That is Metropolis's rule. Thresholds above _RARE
are so few that the gaps between them are drawn instead. In such a gap, a variable whose flip is dearer than
_RARE in every lane is refused without drawing anything, and the chances are exactly the same.

Numba does not vectorise loops over lanes, so those steps are written as LLVM vector code, which LLVM lowers to
whatever the processor has. They live in this file because Numba's cache notices changes to one file only.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from routing.support.arrays import LANES, Array
from routing.support.compiled import compiled, compiled_helper

LINKS_AT_ONCE = 4  # each variable has a multiple of this many links, so that its loop ends where expected

_RARE = 8.0
_RARE_CHANCE = math.exp(-_RARE)
_BATCH = 128  # attempts whose thresholds are drawn beforehand, so that no attempt waits for a logarithm
_HOTTEST = 1e30
_LARGEST_RISE = 2**31 - 1

_intrinsic: Any = intrinsic  # its type hides that callers leave out the first argument
_INTS = ir.VectorType(ir.IntType(32), LANES)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_LANE_BITS = ir.Constant(_INTS, [1 << lane for lane in range(LANES)])
_LANE_KEYS = ir.Constant(_INTS, [int(key) | 1 for key in np.random.SeedSequence(2020).generate_state(LANES)])
_SCALE = 2**32 / (1 - _RARE_CHANCE)
_LOG_CORRECTION = (
    0.05546042,
    -0.44051134,
    1.45521829,
    -2.11386058,
    1.04362390,
)  # (m − 1) log 2 − log m, for m in [1, 2]
_LOG_ERROR = 1e-4  # added, so that no threshold is negative and a flip that costs nothing is always accepted


def _all(kind: ir.VectorType, value: float) -> ir.Constant:
    return ir.Constant(kind, [value] * LANES)


def _spread(builder: ir.IRBuilder, kind: ir.VectorType, scalar: ir.Value) -> ir.Value:
    first = builder.insert_element(_all(kind, 0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _all(_INTS, 0))


def _mask(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    """-1 in each lane whose bit is set, and 0 in the others."""
    own_bit = builder.and_(_spread(builder, _INTS, bits), _LANE_BITS)
    return builder.sext(builder.icmp_unsigned("==", own_bit, _LANE_BITS), _INTS)


def _bits(builder: ir.IRBuilder, flags: ir.Value) -> ir.Value:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(32))


def _row(context: Any, builder: ir.IRBuilder, kind: Any, array: ir.Value, row: ir.Value) -> ir.Value:
    data = context.make_array(kind)(context, builder, array).data
    vector = _FLOATS if kind.dtype == types.float32 else _INTS
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


def _rises(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
    """What a flip would add to each lane's energy. The arguments start: fields, variable, bias, state."""
    fields, variable, bias, state = arguments[:4]
    field = builder.load(_row(context, builder, signature.args[0], fields, variable), align=4)
    field = builder.add(field, _spread(builder, _INTS, bias))
    is_on = _mask(builder, state)
    return builder.sub(builder.xor(field, is_on), is_on)


@_intrinsic
def _draw_uniforms(_typing: Any, thresholds: Any, row: Any, noise: Any) -> Any:
    """Fill a row with numbers between _RARE_CHANCE and 1, times _SCALE: `noise`, hashed with each lane's key."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        array, row, noise = arguments
        low = _spread(builder, _INTS, builder.trunc(noise, ir.IntType(32)))
        high = _spread(builder, _INTS, builder.trunc(builder.lshr(noise, noise.type(32)), ir.IntType(32)))
        mixed = builder.add(builder.mul(low, _LANE_KEYS), high)
        mixed = builder.xor(mixed, builder.lshr(mixed, _all(_INTS, 16)))
        signed = builder.sitofp(builder.mul(mixed, _all(_INTS, 0x7FEB352D)), _FLOATS)
        uniforms = builder.fadd(signed, _all(_FLOATS, _SCALE - 2**31))
        builder.store(uniforms, _row(context, builder, signature.args[0], array, row), align=4)
        return context.get_dummy_value()

    return types.void(thresholds, types.int64, types.uint64), generate


@_intrinsic
def _take_logarithms(_typing: Any, thresholds: Any, row: Any) -> Any:
    """Replace each number x of a row by −log(x / _SCALE)."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        address = _row(context, builder, signature.args[0], *arguments)
        bits = builder.bitcast(builder.load(address, align=4), _INTS)
        mantissa = builder.or_(builder.and_(bits, _all(_INTS, 2**23 - 1)), _all(_INTS, 127 << 23))
        mantissa = builder.bitcast(mantissa, _FLOATS)

        def line(values: ir.Value, slope: float, intercept: float) -> ir.Value:
            return builder.fadd(builder.fmul(values, _all(_FLOATS, slope)), _all(_FLOATS, intercept))

        # A float's bits, read as a number, are nearly its logarithm. A polynomial in the mantissa adds the rest.
        fourth, third, second, first, constant = _LOG_CORRECTION
        constant += 127 * math.log(2) + math.log(_SCALE) + _LOG_ERROR
        rough = line(builder.sitofp(bits, _FLOATS), -math.log(2) / 2**23, constant)
        square = builder.fmul(mantissa, mantissa)
        odd_terms = builder.fmul(line(square, third, first), mantissa)
        even_terms = builder.fmul(line(square, fourth, second), square)
        builder.store(builder.fadd(builder.fadd(rough, odd_terms), even_terms), address, align=4)
        return context.get_dummy_value()

    return types.void(thresholds, types.int64), generate


@_intrinsic
def _rises_within(_typing: Any, fields: Any, variable: Any, bias: Any, state: Any, limit: Any) -> Any:
    """Whether a flip would raise the energy of some lane by less than `limit`."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        rises = _rises(context, builder, signature, arguments)
        within = builder.icmp_signed("<", rises, _spread(builder, _INTS, arguments[4]))
        return builder.icmp_unsigned("!=", _bits(builder, within), ir.IntType(32)(0))

    return types.boolean(fields, types.int64, types.int32, types.uint32, types.int32), generate


def _shift_fields(
    context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any, signs: ir.Value
) -> None:
    """Add a variable's couplings, times each lane's sign, to its neighbours' fields.

    The arguments start with the fields and the variable, and end with the three arrays of `link_up`.
    """
    fields, variable = arguments[:2]
    starts, neighbours, couplings = (
        context.make_array(kind)(context, builder, array).data
        for kind, array in zip(signature.args[-3:], arguments[-3:], strict=True)
    )
    index = variable.type

    def entry(array: ir.Value, place: ir.Value, offset: int) -> ir.Value:
        return builder.load(builder.gep(array, [builder.add(place, index(offset))]))

    first, last = (builder.zext(entry(starts, variable, offset), index) for offset in (0, 1))
    before, loop, after = builder.block, builder.append_basic_block(), builder.append_basic_block()
    builder.cbranch(builder.icmp_signed("<", first, last), loop, after)
    builder.position_at_end(loop)
    link = builder.phi(index)
    # Every link is read before any field is written, since a processor may hold loads behind stores.
    links = [(entry(neighbours, link, at), entry(couplings, link, at)) for at in range(LINKS_AT_ONCE)]
    for neighbour, coupling in links:
        address = _row(context, builder, signature.args[0], fields, builder.zext(neighbour, index))
        change = builder.mul(_spread(builder, _INTS, coupling), signs)
        builder.store(builder.add(builder.load(address, align=4), change), address, align=4)
    following = builder.add(link, index(LINKS_AT_ONCE))
    link.add_incoming(first, before)
    link.add_incoming(following, loop)
    builder.cbranch(builder.icmp_signed("<", following, last), loop, after)
    builder.position_at_end(after)


@_intrinsic
def _switch_on(
    _typing: Any, fields: Any, variable: Any, state: Any, starts: Any, neighbours: Any, couplings: Any
) -> Any:
    """Add a variable's couplings to its neighbours' fields, in the lanes where it is on."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        _shift_fields(context, builder, signature, arguments, builder.neg(_mask(builder, arguments[2])))
        return context.get_dummy_value()

    return types.void(fields, types.int64, types.uint32, starts, neighbours, couplings), generate


@_intrinsic
def _attempt(
    _typing: Any,
    fields: Any,
    variable: Any,
    bias: Any,
    state: Any,
    thresholds: Any,
    row: Any,
    heat: Any,
    starts: Any,
    neighbours: Any,
    couplings: Any,
) -> Any:
    """Try to flip a variable at the temperature `heat`, against a row of thresholds. Returns the lanes that flip."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        state, array, row, heat = arguments[3:7]
        rises = builder.sitofp(_rises(context, builder, signature, arguments), _FLOATS)
        drawn = builder.load(_row(context, builder, signature.args[4], array, row), align=4)
        accepted = builder.fcmp_ordered("<=", rises, builder.fmul(drawn, _spread(builder, _FLOATS, heat)))
        flips = _bits(builder, accepted)
        with builder.if_then(builder.icmp_unsigned("!=", flips, flips.type(0))):
            directions = builder.or_(_mask(builder, state), _all(_INTS, 1))
            signs = builder.select(accepted, directions, _all(_INTS, 0))
            _shift_fields(context, builder, signature, arguments, signs)
        return flips

    taken = (fields, types.int64, types.int32, types.uint32, thresholds, types.int64, types.float32)
    return types.uint32(*taken, starts, neighbours, couplings), generate


@compiled_helper
def _split_mix(count: np.uint64) -> tuple[np.uint64, np.uint64]:
    """SplitMix64: the generator's next state, and 64 random bits."""
    count += np.uint64(0x9E3779B97F4A7C15)
    noise = (count ^ (count >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    noise = (noise ^ (noise >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return count, noise ^ (noise >> np.uint64(31))


@compiled_helper
def _exponential(noise: np.uint64) -> float:
    return -math.log((np.int64(noise >> np.uint64(11)) + 1) * 2.0**-53)


@compiled_helper
def _gap_before_rare(noise: np.uint64) -> int:
    """How many thresholds come before the next one above _RARE."""
    return int(_exponential(noise) / -math.log1p(-_RARE_CHANCE))


@compiled
def new_generator(seed: int) -> tuple[Array, Array]:
    """All the random state of a block of reads, so that it does not matter where one call ends and the next starts."""
    count, noise = _split_mix(np.uint64(seed))
    generator = np.empty(3, np.int64)
    generator[0], generator[1], generator[2] = np.int64(count), _BATCH, _gap_before_rare(noise)
    return generator, np.empty(_BATCH * LANES, np.float32)


@compiled
def link_up(size: int, rows: Array, columns: Array, values: Array) -> tuple[Array, Array, Array]:
    """Where each variable's links start, and each link's neighbour and coupling.

    A spare link repeats one of the variable's neighbours, with a coupling of zero.
    """
    filled = np.zeros(size, np.uint32)
    for coupler in range(len(rows)):
        filled[rows[coupler]] += 1
        filled[columns[coupler]] += 1
    starts = np.zeros(size + 1, np.uint32)
    for variable in range(size):
        starts[variable + 1] = (
            starts[variable] + (filled[variable] + LINKS_AT_ONCE - 1) // LINKS_AT_ONCE * LINKS_AT_ONCE
        )
        filled[variable] = starts[variable]
    neighbours, couplings = np.empty(starts[size], np.uint32), np.zeros(starts[size], np.int32)
    for coupler in range(len(rows)):
        for end, other in ((rows[coupler], columns[coupler]), (columns[coupler], rows[coupler])):
            neighbours[filled[end]], couplings[filled[end]] = other, values[coupler]
            filled[end] += 1
    for variable in range(size):
        degree = np.int64(filled[variable]) - starts[variable]
        for link in range(filled[variable], starts[variable + 1]):
            neighbours[link] = neighbours[link - degree]
    return starts, neighbours, couplings


@compiled
def round_biases(linear: Array, unit: float, variables: Array, biases: Array) -> None:
    """Sets these variables' biases, as whole multiples of the unit."""
    scale = 1 / unit
    for variable in variables:
        biases[variable] = np.rint(linear[variable] * scale)


@compiled
def fill_fields(starts: Array, neighbours: Array, couplings: Array, states: Array, fields: Array) -> None:
    for variable in range(len(states)):
        if states[variable]:
            _switch_on(fields, variable, states[variable], starts, neighbours, couplings)


@compiled
def sweep(
    starts: Array,
    neighbours: Array,
    couplings: Array,
    biases: Array,
    betas: Array,
    variables: Array,
    states: Array,
    fields: Array,
    generator: Array,
    thresholds: Array,
) -> None:
    """One pass over `variables` for each inverse temperature. The last two arrays are from `new_generator`."""
    count = np.uint64(generator[0])
    used = generator[1]  # rows of thresholds
    next_rare = generator[2]  # counted in lanes, from the first of the next attempt
    for beta in betas:
        temperature = min(1 / float(beta), _HOTTEST)
        heat = np.float32(temperature)
        usual_limit = np.int32(min(_RARE * temperature + 1, float(_LARGEST_RISE)))
        done = 0
        while done < len(variables):
            for row in range(used):
                count, noise = _split_mix(count)
                _draw_uniforms(thresholds, row, noise)
            for row in range(used):  # two short loops keep the processor busier than one long one
                _take_logarithms(thresholds, row)
            used = 0
            limit = np.int32(_LARGEST_RISE) if next_rare < LANES else usual_limit
            while next_rare < LANES:
                count, noise = _split_mix(count)
                thresholds[next_rare] = _RARE + _exponential(noise)
                count, noise = _split_mix(count)
                next_rare += 1 + _gap_before_rare(noise)
            # A batch ends before the next rare threshold, which leaves its loop with nothing to draw.
            batch = min(_BATCH, len(variables) - done, next_rare // LANES)
            for place in range(done, done + batch):
                variable = variables[np.uint64(place)]
                state, bias = states[variable], biases[variable]
                if _rises_within(fields, variable, bias, state, limit):
                    states[variable] = state ^ _attempt(
                        fields, variable, bias, state, thresholds, used, heat, starts, neighbours, couplings
                    )
                    used += 1
                    limit = usual_limit
            done += batch
            next_rare -= batch * LANES
    generator[0], generator[1], generator[2] = np.int64(count), used, next_rare
