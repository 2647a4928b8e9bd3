"""A vector of `LANES` floats for use inside kernels.

Label sets are too small for LLVM to vectorise loops over them well, so the kernels say it outright:
a row of scores is padded to whole vectors, and `load`, `store` and the arithmetic operators each
become one LLVM vector instruction, which it maps to AVX-512, AVX2, SSE or NEON as the host allows.
A scalar operand is spread across the lanes.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike

from spacy_seqlab.numeric.arrays import Floats

LANES = 16
_CACHE_LINE = 64


def padded(n_labels: int) -> int:
    """The width of a row that holds `n_labels` scores."""
    return -(-n_labels // LANES) * LANES


def aligned_rows(n_rows: int, width: int, dtype: DTypeLike) -> Floats:
    """Zeroed rows that start on a cache line, so that a vector never straddles two."""
    size = n_rows * width * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    return memory[skip : skip + size].view(dtype).reshape(n_rows, width)


def pad_rows(rows: Floats, filler: float, dtype: DTypeLike) -> Floats:
    """A copy of a table, widened to whole vectors as the kernels need.

    Args:
        rows: The table, with a column a label.
        filler: For the new columns: minus infinity for scores, and 0 for probabilities.
        dtype: That of the copy.
    """
    table = aligned_rows(len(rows), padded(rows.shape[1]), dtype)
    table[:, : rows.shape[1]] = rows
    table[:, rows.shape[1] :] = filler
    return table


class Vector(types.Type):
    """Numba's type for `LANES` floats in one register."""

    def __init__(self, element: types.Float) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    """Tells Numba to hold a `Vector` as an LLVM vector."""

    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _address(context: Any, builder: Any, table_type: Any, table: Any, row: Any, column: Any) -> Any:
    array = context.make_array(table_type)(context, builder, table)
    cell = cgutils.get_item_pointer(context, builder, table_type, array, [row, column])
    return builder.bitcast(cell, context.get_value_type(Vector(table_type.dtype)).as_pointer())


def _spread(context: Any, builder: Any, value: Any, value_type: Any, vector: Vector) -> Any:
    if isinstance(value_type, Vector):
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    scalar = context.cast(builder, value, value_type, vector.element)
    in_first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(in_first, empty, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def load(typing: Any, table: Any, row: Any, column: Any) -> Any:
    """`table[row, column : column + LANES]`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, table, *arguments), align=4)

    return Vector(table.dtype)(table, types.intp, types.intp), emit


@intrinsic
def store(typing: Any, table: Any, row: Any, column: Any, vector: Any) -> Any:
    """`table[row, column : column + LANES] = vector`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rounded = builder.fptrunc(arguments[3], context.get_value_type(Vector(table.dtype)))
        builder.store(rounded, _address(context, builder, table, *arguments[:3]), align=4)
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp, vector), emit


@intrinsic
def prefetch(typing: Any, table: Any, row: Any, column: Any) -> Any:
    """Start to bring a vector into the cache, ahead of its `load`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cell = builder.bitcast(_address(context, builder, table, *arguments), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, keep close, data
        function_type = ir.FunctionType(ir.VoidType(), [cell.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        builder.call(function, [cell, *flags])
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp), emit


@intrinsic
def filled(typing: Any, table: Any, value: Any) -> Any:
    """A vector in the precision of `table`, with `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(context, builder, arguments[1], value, signature.return_type)

    return Vector(table.dtype)(table, value), emit


@intrinsic
def widened(typing: Any, vector: Any, table: Any) -> Any:
    """The same values, in at least the precision of `table`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fpext(arguments[0], context.get_value_type(signature.return_type))

    return Vector(max(vector.element, table.dtype))(vector, table), emit


Instruction = Callable[[Any, Any, Any], Any]


def _lanewise(instruction: Instruction) -> Any:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        vector = left if isinstance(left, Vector) else right

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return instruction(
                builder,
                _spread(context, builder, arguments[0], left, vector),
                _spread(context, builder, arguments[1], right, vector),
            )

        return vector(left, right), emit

    return apply


def _across_lanes(instruction: Instruction) -> Any:
    @intrinsic
    def reduce(typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value, half = arguments[0], LANES // 2
            while half:
                order = ir.VectorType(ir.IntType(32), LANES)([lane ^ half for lane in range(LANES)])
                value = instruction(builder, value, builder.shuffle_vector(value, value, order))
                half //= 2
            return builder.extract_element(value, ir.IntType(32)(0))

        return vector.element(vector), emit

    return reduce


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _define_operator(symbols: list[Any], instruction: Instruction) -> None:
    apply = _lanewise(instruction)

    def choose(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) or isinstance(right, Vector):
            return lambda left, right: apply(left, right)
        return None

    for symbol in symbols:
        overload(symbol, strict=False)(choose)


_define_operator([operator.add, operator.iadd], ir.IRBuilder.fadd)
_define_operator([operator.sub, operator.isub], ir.IRBuilder.fsub)
_define_operator([operator.mul, operator.imul], ir.IRBuilder.fmul)

maximum = _lanewise(_larger)
minimum = _lanewise(_smaller)
lane_sum = _across_lanes(ir.IRBuilder.fadd)
lane_max = _across_lanes(_larger)


@intrinsic
def lanes_reaching(typing: Any, vector: Any, least: Any) -> Any:
    """An integer whose bit `i` says whether lane `i` is at least `least`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bound = _spread(context, builder, arguments[1], least, vector)
        bits = builder.bitcast(builder.fcmp_ordered(">=", arguments[0], bound), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(vector, least), emit


@intrinsic
def first_lane(typing: Any, lanes: Any) -> Any:
    """The lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), emit


@intrinsic
def exp(typing: Any, vector: Any) -> Any:
    """`e ** x` in each lane, for `x <= 0`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (x,) = arguments
        if vector.element == types.float32:
            return _exp_float32(builder, x)
        function_type = ir.FunctionType(x.type, [x.type])
        name = f"llvm.exp.v{LANES}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, function_type, name), [x]
        )

    return vector(vector), emit


def _exp_float32(builder: Any, x: Any) -> Any:
    """LLVM would call libm once a lane. This is `2 ** n` times a series in `x - n ln 2`."""
    integers = ir.VectorType(ir.IntType(32), LANES)

    def constant(value: float) -> Any:
        return x.type([float(value)] * LANES)

    lowest = constant(-80)  # anything smaller becomes zero, well clear of slow denormal numbers
    clipped = _larger(builder, x, lowest)
    halves_down = builder.fsub(builder.fmul(clipped, constant(1 / np.log(2))), constant(0.5))
    n = builder.fptosi(halves_down, integers)
    rest = builder.fsub(clipped, builder.fmul(builder.sitofp(n, x.type), constant(np.log(2))))
    series = constant(1 / 720)
    for factorial in (120, 24, 6, 2, 1, 1):
        series = builder.fadd(builder.fmul(series, rest), constant(1 / factorial))
    exponent_bits = builder.shl(builder.add(n, integers([127] * LANES)), integers([23] * LANES))
    power = builder.fmul(series, builder.bitcast(exponent_bits, x.type))
    return builder.select(builder.fcmp_ordered(">", x, lowest), power, constant(0))
