"""A Numba type for several floats at once, so that scalar-looking code runs on vector registers.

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
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from engine.core.arrays import Floats

WIDTH = 16
# A number of lanes, as a tuple of that length. The compiler then knows it from the type alone.
Lanes = tuple[int, ...]
FULL: Lanes = (0,) * WIDTH
HALF: Lanes = (0,) * (WIDTH // 2)
QUARTER: Lanes = (0,) * (WIDTH // 4)


def aligned(shape: tuple[int, ...]) -> Floats:
    """An empty array whose rows of lanes do not straddle cache lines."""
    size = math.prod(shape)
    buffer = np.empty(size + WIDTH)
    skip = -(buffer.ctypes.data // buffer.itemsize) % WIDTH
    return buffer[skip : skip + size].reshape(shape)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Vector{width}")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == types.float64 else None


class _RowsType(types.Type):  # type: ignore[misc]
    """A bare pointer: `rows[i]` is the i-th vector after it."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"VectorRows{width}")


def _machine_vector(kind: _VectorType | _RowsType) -> Any:
    return ir.VectorType(ir.DoubleType(), kind.width)


register_model(_VectorType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _machine_vector(kind))
)
register_model(_RowsType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.DoubleType().as_pointer())
)


@lower_cast(types.float64, _VectorType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    first = builder.insert_element(_machine_vector(target)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), target.width)(None))


@intrinsic
def broadcast(typing: Any, value: Any, lanes: Any) -> Any:
    """The same float in every lane. Arithmetic with a float does this by itself."""
    vector = _VectorType(len(lanes))
    return vector(vector, lanes), lambda context, builder, signature, arguments: arguments[0]


@intrinsic
def rows(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """View a contiguous array from its `offset`-th float on. The caller must keep it alive."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.gep(data, [arguments[1]])

    return _RowsType(len(lanes))(array, types.intp, lanes), emit


def _vector_among(*kinds: Any) -> _VectorType | None:
    return next((kind for kind in kinds if isinstance(kind, _VectorType)), None)


def _binary(build: Callable[..., Any]) -> Any:
    """An intrinsic of two vectors, whose code is `build(builder, first, second)`."""

    def instruction(typing: Any, first: Any, second: Any) -> Any:
        if vector := _vector_among(first, second):
            return vector(vector, vector), lambda _, builder, __, pair: build(builder, *pair)
        return None

    return intrinsic(instruction)


def _define(symbols: list[Any], build: Callable[..., Any]) -> None:
    instruction = _binary(build)

    def resolve(first: Any, second: Any) -> Any:
        def call(first: Any, second: Any) -> Any:
            return instruction(first, second)

        return call if _vector_among(first, second) else None

    for symbol in symbols:
        overload(symbol)(resolve)


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


_define([operator.add, operator.iadd], ir.IRBuilder.fadd)
_define([operator.sub, operator.isub], ir.IRBuilder.fsub)
_define([operator.mul, operator.imul], ir.IRBuilder.fmul)
_define([operator.truediv], ir.IRBuilder.fdiv)
# Where the first argument is NaN, both give the second.
minimum = _binary(_pick("<"))
maximum = _binary(_pick(">"))


@intrinsic
def where_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    vector = _vector_among(left, right)
    return vector and (vector(vector, vector, vector, vector), emit)


@intrinsic
def round_up(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_machine_vector(vector), [_machine_vector(vector)])
        ceil = cgutils.get_or_insert_function(builder.module, kind, f"llvm.ceil.v{vector.width}f64")
        return builder.call(ceil, arguments)

    return vector(vector), emit


def _address(builder: Any, kind: _RowsType, base: Any, index: Any) -> Any:
    start = builder.gep(base, [builder.mul(index, index.type(kind.width))])
    return builder.bitcast(start, _machine_vector(kind).as_pointer())


@intrinsic
def _load(typing: Any, base: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(builder, base, *arguments)
        return builder.load(address, align=8, typ=_machine_vector(base))

    return _VectorType(base.width)(base, types.intp), emit


@intrinsic
def _store(typing: Any, base: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(builder, base, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(base, types.intp, _VectorType(base.width)), emit


@overload(operator.getitem)
def _getitem(base: Any, index: Any) -> Any:
    def call(base: Any, index: Any) -> Any:
        return _load(base, index)

    return call if isinstance(base, _RowsType) else None


@overload(operator.setitem)
def _setitem(base: Any, index: Any, value: Any) -> Any:
    def call(base: Any, index: Any, value: Any) -> Any:
        _store(base, index, value)

    return call if isinstance(base, _RowsType) else None
