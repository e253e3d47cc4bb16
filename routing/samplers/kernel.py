"""Single-flip Metropolis annealing of LANES independent reads at once. It knows nothing of roads.

A variable's state in all reads is one integer, a bit for each lane. Its field, the sum of its couplings to
variables that are on, is a vector of 32-bit integers, so it never drifts. Numba does not vectorise loops over
lanes, so two steps are written as LLVM vector code, which LLVM lowers to whatever the processor has.
They live in this file because Numba's cache notices changes to one file only.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from routing.support.arrays import LANES, Array
from routing.support.compiled import compiled

_FROZEN = 32.0  # a flip less likely than 2^-32 is finer than the random numbers

_intrinsic: Any = intrinsic  # its type hides that callers leave out the first argument
_INTS = ir.VectorType(ir.IntType(32), LANES)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_LANE_KEYS = [int(key) | 1 for key in np.random.SeedSequence(2020).generate_state(LANES)]
_EXP2 = (1.3697664e-2, 5.1690358e-2, 2.4163849e-1, 6.9296612e-1, 1.0000037)  # 2^x on [0, 1], within 4e-6


def _all(kind: ir.VectorType, value: float) -> ir.Constant:
    return ir.Constant(kind, [value] * LANES)


def _spread(builder: ir.IRBuilder, kind: ir.VectorType, scalar: ir.Value) -> ir.Value:
    first = builder.insert_element(_all(kind, 0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _all(_INTS, 0))


def _flags(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    return builder.bitcast(builder.trunc(bits, ir.IntType(LANES)), _FLAGS)


def _bits(builder: ir.IRBuilder, flags: ir.Value) -> ir.Value:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(32))


def _row(context: Any, builder: ir.IRBuilder, kind: Any, array: ir.Value, row: ir.Value) -> ir.Value:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _INTS.as_pointer()), [row])


def _uniforms(builder: ir.IRBuilder, noise: ir.Value) -> ir.Value:
    """An odd number below 2^32 for each lane: 64 fresh random bits, hashed with the lane's key."""
    low = _spread(builder, _INTS, builder.trunc(noise, ir.IntType(32)))
    high = _spread(builder, _INTS, builder.trunc(builder.lshr(noise, noise.type(32)), ir.IntType(32)))
    mixed = builder.add(builder.mul(low, ir.Constant(_INTS, _LANE_KEYS)), high)
    mixed = builder.xor(mixed, builder.lshr(mixed, _all(_INTS, 16)))
    mixed = builder.mul(mixed, _all(_INTS, 0x7FEB352D))
    return builder.uitofp(builder.or_(mixed, _all(_INTS, 1)), _FLOATS)


def _rough_log2(builder: ir.IRBuilder, values: ir.Value) -> ir.Value:
    """A float's bits, read as a number: never above its logarithm. It rules out most flips cheaply."""
    scaled = builder.fmul(builder.sitofp(builder.bitcast(values, _INTS), _FLOATS), _all(_FLOATS, 2.0**-23))
    return builder.fsub(scaled, _all(_FLOATS, 127 + 2.0**-10))


def _exp2(builder: ir.IRBuilder, power: ir.Value) -> ir.Value:
    """2^power, for power in (-1, 33]."""
    whole = builder.fptosi(power, _INTS)
    part = builder.fsub(power, builder.sitofp(whole, _FLOATS))
    value = _all(_FLOATS, _EXP2[0])
    for coefficient in _EXP2[1:]:
        value = builder.fadd(builder.fmul(value, part), _all(_FLOATS, coefficient))
    exponent = builder.shl(whole, _all(_INTS, 23))
    return builder.bitcast(builder.add(builder.bitcast(value, _INTS), exponent), _FLOATS)


@_intrinsic
def _accepted(
    _typing: Any, fields: Any, variable: Any, bias: Any, state: Any, coldness: Any, noise: Any
) -> Any:
    """The lanes in which a variable flips: each with probability 2^(-coldness × rise in energy)."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        array, row, bias, state, coldness, noise = arguments
        field = builder.load(_row(context, builder, signature.args[0], array, row), align=4)
        field = builder.add(field, _spread(builder, _INTS, bias))
        rise = builder.sitofp(builder.select(_flags(builder, state), builder.neg(field), field), _FLOATS)
        power = builder.fsub(_all(_FLOATS, _FROZEN), builder.fmul(rise, _spread(builder, _FLOATS, coldness)))
        uniforms = _uniforms(builder, noise)
        possible = builder.fcmp_ordered(">", power, _rough_log2(builder, uniforms))
        before = builder.block
        with builder.if_then(builder.icmp_unsigned("!=", _bits(builder, possible), ir.IntType(32)(0))):
            certain = _all(_FLOATS, _FROZEN + 1)
            power = builder.select(builder.fcmp_ordered("<", power, certain), power, certain)
            power = builder.select(possible, power, _all(_FLOATS, 0))
            lucky = builder.fcmp_ordered("<", uniforms, _exp2(builder, power))
            flips, drawn = _bits(builder, builder.and_(lucky, possible)), builder.block
        result = builder.phi(ir.IntType(32))
        result.add_incoming(ir.IntType(32)(0), before)
        result.add_incoming(flips, drawn)
        return result

    return types.uint32(fields, types.int64, types.int32, types.uint32, types.float32, types.uint64), generate


@_intrinsic
def _shift(_typing: Any, fields: Any, variable: Any, coupling: Any, rising: Any, falling: Any) -> Any:
    """Add a coupling to a variable's field in the `rising` lanes, and take it off in the `falling` ones."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        array, row, coupling, rising, falling = arguments
        address = _row(context, builder, signature.args[0], array, row)
        step, zero = _spread(builder, _INTS, coupling), _all(_INTS, 0)
        field = builder.add(
            builder.load(address, align=4), builder.select(_flags(builder, rising), step, zero)
        )
        builder.store(
            builder.sub(field, builder.select(_flags(builder, falling), step, zero)), address, align=4
        )
        return context.get_dummy_value()

    return types.void(fields, types.int64, types.int32, types.uint32, types.uint32), generate


@compiled
def fill_fields(starts: Array, neighbours: Array, couplings: Array, states: Array, fields: Array) -> None:
    for variable in range(len(states)):
        if states[variable]:
            for link in range(starts[variable], starts[variable + 1]):
                _shift(fields, neighbours[link], couplings[link], states[variable], 0)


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
    counter: Array,
) -> None:
    """One pass over `variables` for each inverse temperature. `counter` holds the generator's state."""
    count = counter[0]
    for beta in betas:
        coldness = np.float32(min(beta / math.log(2), 1e20))
        for variable in variables:
            count += np.uint64(0x9E3779B97F4A7C15)  # SplitMix64
            noise = (count ^ (count >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            noise = (noise ^ (noise >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            state = states[variable]
            flips = _accepted(
                fields, variable, biases[variable], state, coldness, noise ^ (noise >> np.uint64(31))
            )
            if flips:
                states[variable] = state ^ flips
                for link in range(starts[variable], starts[variable + 1]):
                    _shift(fields, neighbours[link], couplings[link], flips & ~state, flips & state)
    counter[0] = count
