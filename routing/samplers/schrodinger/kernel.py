"""The two halves of a split step: a phase on each amplitude, and the same rotation of every spin.

Amplitudes are single precision. They lie in rows of LANES floats, a row of real parts and then a row of imaginary
parts. So the first four spins choose a lane, and each later spin chooses between rows.

Two changes of variable bring a rotation down to one multiply-add for each float and spin:

- An amplitude is stored times (−i)^k, where k counts the spins that are up. That turns exp(iθX) into a real
  rotation, which treats real and imaginary rows alike. It changes no probability.
- The rotation is divided by cos θ, so it is (a, b) → (a − b tan θ, b + a tan θ). The phase puts the cosines back.

The arithmetic is LLVM vector code, which LLVM lowers to whatever the processor has. It lives in this file because
Numba's cache notices changes to one file only.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from routing.support.arrays import Array
from routing.support.compiled import compiled, compiled_helper

LANE_SPINS = 4
LANES = 2**LANE_SPINS
BLOCK_SPINS = 16  # 512 kB of amplitudes, which stay in the second-level cache while these spins are rotated
_TILE_SPINS = 10  # 8 kB, for the first-level cache
_REGISTER_SPINS = 3  # rotated together, between one load and one store
FIRST_SPINS = LANE_SPINS + _REGISTER_SPINS  # no state has fewer
# A column of every block stays in the cache while the spins that choose a block are rotated.
_COLUMN_ROWS = 64
COLUMNS = 2 * 2**BLOCK_SPINS // LANES // _COLUMN_ROWS

_intrinsic: Any = intrinsic  # its type hides that callers leave out the first argument
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(ir.IntType(32), LANES)


def _series_in_square(function: Callable[[Array], Array]) -> list[float]:
    """The polynomial in x² that gives an even function to single precision for |x| ≤ ½, highest power first."""
    fit = np.polynomial.Chebyshev.interpolate(lambda square: function(np.sqrt(square)), 4, domain=(0, 0.25))
    return fit.convert(kind=np.polynomial.Polynomial).coef[::-1].tolist()


_COSINE = _series_in_square(lambda x: np.cos(math.pi * x))
_SINE_OVER_X = _series_in_square(lambda x: np.sin(math.pi * x) / x)
_UNITS_IN_LAST_PLACE = (
    1.5 * 2**23
)  # added to a whole number, it leaves that number's parity in the float's last bit


class _Vectors:
    """Writes the instructions for arithmetic on rows."""

    def __init__(self, context: Any, builder: ir.IRBuilder) -> None:
        self._context = context
        self._builder = builder

    def address(self, kind: Any, array: ir.Value, row: ir.Value) -> ir.Value:
        data = self._context.make_array(kind)(self._context, self._builder, array).data
        return self._builder.gep(self._builder.bitcast(data, _FLOATS.as_pointer()), [row])

    def spread(self, scalar: ir.Value) -> ir.Value:
        first = self._builder.insert_element(_FLOATS(None), scalar, ir.IntType(32)(0))
        return self._builder.shuffle_vector(first, first, _INTS(None))

    def multiply_add(self, factor: ir.Value, other: ir.Value, addend: ir.Value) -> ir.Value:
        return self._call("fmuladd", factor, other, addend)

    def cosine_and_sine(self, half_turns: ir.Value, scale: ir.Value) -> tuple[ir.Value, ir.Value]:
        """Both times `scale`. Whole half turns only change the signs, and short polynomials give the rest."""
        builder = self._builder
        whole = self._call("rint", half_turns)
        last_digit = builder.bitcast(builder.fadd(whole, _FLOATS([_UNITS_IN_LAST_PLACE] * LANES)), _INTS)
        signs = builder.shl(last_digit, _INTS([31] * LANES))
        rest = builder.fsub(half_turns, whole)
        square = builder.fmul(rest, rest)
        cosine = self._polynomial(_COSINE, square, scale)
        sine = builder.fmul(self._polynomial(_SINE_OVER_X, square, scale), rest)
        return self._with_signs(cosine, signs), self._with_signs(sine, signs)

    def rotate_lanes(self, row: ir.Value, tangent: ir.Value) -> ir.Value:
        for spin in range(LANE_SPINS):
            partners = _INTS([lane ^ 1 << spin for lane in range(LANES)])
            signs = _FLOATS([1.0 if lane >> spin & 1 else -1.0 for lane in range(LANES)])
            flipped = self._builder.shuffle_vector(row, row, partners)
            row = self.multiply_add(self._builder.fmul(tangent, signs), flipped, row)
        return row

    def _polynomial(self, coefficients: list[float], x: ir.Value, scale: ir.Value) -> ir.Value:
        """Scaling the coefficients costs nothing, as LLVM does it once, outside the loop over rows."""
        value, *rest = (self._builder.fmul(_FLOATS([each] * LANES), scale) for each in coefficients)
        for coefficient in rest:
            value = self.multiply_add(value, x, coefficient)
        return value

    def _with_signs(self, values: ir.Value, signs: ir.Value) -> ir.Value:
        return self._builder.bitcast(self._builder.xor(self._builder.bitcast(values, _INTS), signs), _FLOATS)

    def _call(self, name: str, *arguments: ir.Value) -> ir.Value:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(arguments))
        function = cgutils.get_or_insert_function(self._builder.module, kind, f"llvm.{name}.v{LANES}f32")
        return self._builder.call(function, arguments)


@_intrinsic
def _apply_phase(_typing: Any, state: Any, energies: Any, row: Any, step: Any) -> Any:
    """Apply a step's phase to LANES amplitudes."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        vectors = _Vectors(context, builder)
        state, energies, row, step = arguments
        rate, dither, shift, scale = map(vectors.spread, cgutils.unpack_tuple(builder, step))
        energy = builder.load(vectors.address(signature.args[1], energies, row), align=4)
        half_turns = builder.fadd(vectors.multiply_add(rate, energy, dither), shift)
        cosine, sine = vectors.cosine_and_sine(half_turns, scale)
        real_at = vectors.address(signature.args[0], state, builder.add(row, row))
        imaginary_at = builder.gep(real_at, [row.type(1)])
        real, imaginary = (builder.load(at, align=4) for at in (real_at, imaginary_at))
        new_real = vectors.multiply_add(real, cosine, builder.fneg(builder.fmul(imaginary, sine)))
        new_imaginary = vectors.multiply_add(real, sine, builder.fmul(imaginary, cosine))
        builder.store(new_real, real_at, align=4)
        builder.store(new_imaginary, imaginary_at, align=4)
        return context.get_dummy_value()

    return types.void(state, energies, types.int64, step), generate


def _row_rotation(spins: int, *, with_lanes: bool = False) -> Any:
    """Makes the function that rotates this many spins, among the rows `first`, `first + stride` and so on.

    `with_lanes` rotates the first four spins too. Several rows at once hide the delay of their shuffles.
    """

    def rotate(_typing: Any, state: Any, first: Any, stride: Any, tangent: Any) -> Any:
        def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
            vectors = _Vectors(context, builder)
            state, first, stride, tangent = arguments
            start = vectors.address(signature.args[0], state, first)
            addresses = [builder.gep(start, [builder.mul(stride, stride.type(k))]) for k in range(2**spins)]
            rows = [builder.load(address, align=4) for address in addresses]
            plus = vectors.spread(tangent)
            minus = builder.fneg(plus)
            if with_lanes:
                rows = [vectors.rotate_lanes(row, plus) for row in rows]
            for spin in range(spins):
                rows = [
                    vectors.multiply_add(plus if k >> spin & 1 else minus, rows[k ^ 1 << spin], row)
                    for k, row in enumerate(rows)
                ]
            for row, address in zip(rows, addresses, strict=True):
                builder.store(row, address, align=4)
            return context.get_dummy_value()

        return types.void(state, types.int64, types.int64, types.float32), generate

    return _intrinsic(rotate)


_rotate_one, _rotate_two, _rotate_three = map(_row_rotation, (1, 2, 3))
_rotate_first = _row_rotation(_REGISTER_SPINS, with_lanes=True)


@compiled_helper
def _rows_of(spins: int) -> int:
    """The rows that a state of this many spins fills. That is also the distance between the next spin's partners."""
    return 2 << (spins - LANE_SPINS)


@compiled_helper
def _rotate(state: Array, start: int, end: int, low: int, high: int, width: int, tangent: float) -> None:
    """Rotates the spins from `low` up to `high`, in `width` rows out of every `_rows_of(low)` from `start` on."""
    period = _rows_of(low)
    while low < high:
        spins = 2 if high - low == 4 else min(high - low, _REGISTER_SPINS)
        stride = _rows_of(low)
        group = start
        while group < end:
            run = group
            while run < group + stride:
                for row in range(run, run + width):
                    if spins == 3:
                        _rotate_three(state, row, stride, tangent)
                    elif spins == 2:
                        _rotate_two(state, row, stride, tangent)
                    else:
                        _rotate_one(state, row, stride, tangent)
                run += period
            group += stride << spins
        low += spins


@compiled
def step_blocks(state: Array, energies: Array, spins: int, steps: Array, first: int, last: int) -> None:
    """In some blocks, applies the phase and rotates the block's own spins, for each step in turn.

    A row of `steps` holds rate, dither, shift, scale and tan θ. Its phase multiplies each amplitude by
    scale · exp(iπ (rate · energy + dither + shift)).
    """
    block_spins, tile_spins = min(spins, BLOCK_SPINS), min(spins, _TILE_SPINS)
    block_rows, tile_rows, first_rows = _rows_of(block_spins), _rows_of(tile_spins), _rows_of(FIRST_SPINS)
    for k in range(len(steps)):
        tangent = steps[k, 4]
        step = steps[k, 0], steps[k, 1], steps[k, 2], steps[k, 3]
        for block in range(first * block_rows, last * block_rows, block_rows):
            for tile in range(block, block + block_rows, tile_rows):
                for row in range(tile // 2, (tile + tile_rows) // 2):
                    _apply_phase(state, energies, row, step)
                for row in range(tile, tile + tile_rows, first_rows):
                    _rotate_first(state, row, 2, tangent)
                    _rotate_first(state, row + 1, 2, tangent)
                _rotate(state, tile, tile + tile_rows, FIRST_SPINS, tile_spins, first_rows, tangent)
            _rotate(state, block, block + block_rows, tile_spins, block_spins, tile_rows, tangent)


@compiled
def rotate_columns(state: Array, spins: int, tangent: float, first: int, last: int) -> None:
    """In some columns, rotates the spins that choose a block. That completes a step of a state of several blocks."""
    for column in range(first, last):
        _rotate(state, column * _COLUMN_ROWS, _rows_of(spins), BLOCK_SPINS, spins, _COLUMN_ROWS, tangent)
