"""Two things that numba cannot be brought to do from Python. Both are called from kernels, without `typing_context`."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

# The numbers in a row for `mix_rows`: three vectors of four.
LANES = 12


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start fetching the item at this flat index into the processor's cache. It never fails, and changes nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        place = context.cast(builder, arguments[1], signature.args[1], numba.intp)
        address = builder.bitcast(builder.gep(data, [place]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # for reading, to keep, of data

    return numba.void(array, index), generate


def _mix_rows(typing_context: Any, matrix: Any, i: Any, size: Any, product: Any) -> Any:
    """`product[i] = sum(matrix[i, k] * matrix[k] for k in range(size))`, summed in that order, in vector registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        row, count = arguments[1:3]
        vector, lane = ir.VectorType(ir.DoubleType(), LANES), cgutils.int32_t(0)

        def start_of(argument: int, at: Any) -> Any:
            data = context.make_array(signature.args[argument])(context, builder, arguments[argument]).data
            return builder.gep(data, [builder.mul(at, at.type(LANES))])

        total = cgutils.alloca_once_value(builder, vector([0.0] * LANES))
        with cgutils.for_range(builder, count) as loop:
            factor = builder.insert_element(
                vector(None), builder.load(builder.gep(start_of(0, row), [loop.index])), lane
            )
            factors = builder.shuffle_vector(factor, factor, ir.VectorType(lane.type, LANES)(None))
            other = builder.load(builder.bitcast(start_of(0, loop.index), vector.as_pointer()), align=8)
            builder.store(builder.fadd(builder.load(total), builder.fmul(factors, other)), total)
        builder.store(builder.load(total), builder.bitcast(start_of(3, row), vector.as_pointer()), align=8)

    return numba.void(matrix, numba.intp, numba.intp, product), generate


prefetch: Any = intrinsic(_prefetch)
mix_rows: Any = intrinsic(_mix_rows)
