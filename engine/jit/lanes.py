"""A Numba type for sixteen floats at once, so that scalar-looking code runs on vector registers.

Numba's own vectoriser needs long inner loops; a population of ten never fills one. Every operation
here is the plain IEEE one on each lane, so a lane's result does not depend on its neighbours or on
the processor's vector width.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from engine.core.arrays import Floats

WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


def aligned(shape: tuple[int, ...]) -> Floats:
    """An empty array whose rows of lanes do not straddle cache lines."""
    size = math.prod(shape)
    buffer = np.empty(size + WIDTH)
    skip = -(buffer.ctypes.data // buffer.itemsize) % WIDTH
    return buffer[skip : skip + size].reshape(shape)


class _LanesType(types.Type):  # type: ignore[misc]
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == types.float64 else None


class _RowsType(types.Type):  # type: ignore[misc]
    """A bare pointer: `rows[i]` is the i-th group of WIDTH floats after it."""


LANES = _LanesType("Lanes")
ROWS = _RowsType("LaneRows")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_RowsType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR.as_pointer())
)


@lower_cast(types.float64, LANES)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


@intrinsic
def broadcast(typing: Any, value: Any) -> Any:
    """The same float in every lane. Arithmetic with a float does this by itself."""
    return LANES(LANES), lambda context, builder, signature, arguments: arguments[0]


@intrinsic
def rows(typing: Any, array: Any, offset: Any) -> Any:
    """View a contiguous array from its `offset`-th float on. The caller must keep it alive."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())

    return ROWS(array, types.intp), emit


def _instruction(signature: Any, build: Callable[..., Any]) -> Any:
    """An intrinsic of two arguments, whose code is `build(builder, first, second)`."""
    return intrinsic(
        lambda typing, first, second: (
            signature,
            lambda _, builder, __, args: build(builder, *args),
        )
    )


def _define(symbols: list[Any], signature: Any, build: Callable[..., Any]) -> None:
    instruction = _instruction(signature, build)

    def resolve(first: Any, second: Any) -> Any:
        def call(first: Any, second: Any) -> Any:
            return instruction(first, second)

        return call if signature.args[0] in (first, second) else None

    for symbol in symbols:
        overload(symbol)(resolve)


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


_BINARY = LANES(LANES, LANES)
_define([operator.add, operator.iadd], _BINARY, ir.IRBuilder.fadd)
_define([operator.sub, operator.isub], _BINARY, ir.IRBuilder.fsub)
_define([operator.mul, operator.imul], _BINARY, ir.IRBuilder.fmul)
_define([operator.truediv], _BINARY, ir.IRBuilder.fdiv)
_define(
    [operator.getitem],
    LANES(ROWS, types.intp),
    lambda builder, base, index: builder.load(builder.gep(base, [index]), align=8),
)
# Where the first argument is NaN, both give the second.
minimum = _instruction(_BINARY, _pick("<"))
maximum = _instruction(_BINARY, _pick(">"))


@intrinsic
def where_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return LANES(LANES, LANES, LANES, LANES), emit


@intrinsic
def _store(typing: Any, base: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], builder.gep(arguments[0], [arguments[1]]), align=8)
        return context.get_dummy_value()

    return types.none(ROWS, types.intp, LANES), emit


@overload(operator.setitem)
def _setitem(base: Any, index: Any, value: Any) -> Any:
    def call(base: Any, index: Any, value: Any) -> Any:
        _store(base, index, value)

    return call if base == ROWS else None
