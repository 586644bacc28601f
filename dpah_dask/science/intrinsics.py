"""Two operations written as LLVM code, because numba cannot be brought to emit them from Python.

Kernels call `prefetch` and `mix_rows` without the first argument, `typing_context`, which numba supplies.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

# The numbers in a row for `mix_rows`: three vectors of four.
LANES = 12

# The arguments of llvm.prefetch after the address.
_FOR_READING = 0
_KEEP_IN_CACHE = 3
_DATA_CACHE = 1


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start fetching the item at this flat index into the processor's cache. It never fails, and changes nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        place = context.cast(builder, arguments[1], signature.args[1], numba.intp)
        address = builder.bitcast(builder.gep(data, [place]), cgutils.voidptr_t)
        hints = [cgutils.int32_t(hint) for hint in (_FOR_READING, _KEEP_IN_CACHE, _DATA_CACHE)]
        function_type = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], function_type)
        builder.call(function, [address, *hints])

    return numba.void(array, index), generate


def _mix_rows(typing_context: Any, matrix: Any, i: Any, size: Any, product: Any) -> Any:
    """Compute one row of a matrix's square in vector registers. Both arrays have rows of `LANES` floats.

    It does `product[i] = sum(matrix[i, k] * matrix[k] for k in range(size))`, summed in that order.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        matrix_argument, product_argument = 0, 3
        row, count = arguments[1:3]
        vector = ir.VectorType(ir.DoubleType(), LANES)
        first_lane = cgutils.int32_t(0)

        def row_start(argument: int, index: Any) -> Any:
            data = context.make_array(signature.args[argument])(context, builder, arguments[argument]).data
            return builder.gep(data, [builder.mul(index, index.type(LANES))])

        def row_as_vector(argument: int, index: Any) -> Any:
            return builder.bitcast(row_start(argument, index), vector.as_pointer())

        def in_every_lane(number: Any) -> Any:
            in_first_lane = builder.insert_element(vector(None), number, first_lane)
            all_zeros = ir.VectorType(first_lane.type, LANES)(None)
            return builder.shuffle_vector(in_first_lane, in_first_lane, all_zeros)

        total = cgutils.alloca_once_value(builder, vector([0.0] * LANES))
        with cgutils.for_range(builder, count) as loop:
            factor = builder.load(builder.gep(row_start(matrix_argument, row), [loop.index]))
            factors = in_every_lane(factor)
            other_row = builder.load(row_as_vector(matrix_argument, loop.index), align=8)
            builder.store(builder.fadd(builder.load(total), builder.fmul(factors, other_row)), total)
        builder.store(builder.load(total), row_as_vector(product_argument, row), align=8)

    return numba.void(matrix, numba.intp, numba.intp, product), generate


prefetch: Any = intrinsic(_prefetch)
mix_rows: Any = intrinsic(_mix_rows)
