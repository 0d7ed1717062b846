"""Vectors of eight float32 values, for numba kernels.

LLVM's own vectoriser gives up, in silence, on loops over many arrays that might overlap. A loop
written with these vectors is vectorised by construction, and LLVM maps it to AVX, SSE or NEON.
They take ``+ - * /`` with each other and with numbers. Indices are flat, into C-ordered float32
arrays, and are not checked. Nothing here can be called from plain Python.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8

intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)
_INDICES = ir.VectorType(_INDEX, LANES)

Vector = Any
"""How a vector is annotated."""


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"float32x{LANES}")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A vector as it is, or a number in every lane."""
    if kind == _vector:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, _INDICES([0] * LANES))


def _lanewise(function: Any, count: int, emit: Callable[..., Any]) -> None:
    """Teach numba `function` of `count` vectors or numbers, at least one of them a vector."""

    def result(*kinds: Any) -> Any:
        fits = all(kind == _vector or isinstance(kind, types.Number) for kind in kinds)
        return _vector if fits and _vector in kinds else None

    typers = {
        1: lambda a: result(a),
        2: lambda a, b: result(a, b),
        4: lambda a, b, c, d: result(a, b, c, d),
    }
    register: Any = type_callable(function)
    register(lambda context: typers[count])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    for choice in range(1, 2**count):
        kinds = (_VectorType if choice >> place & 1 else types.Number for place in range(count))
        lower_builtin(function, *kinds)(lower)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*values, flags=("contract",))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
        return builder.call(function, [value])

    return emit


def _if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def sqrt(a: Vector) -> Vector:
    """The square root of each lane."""


def minimum(a: Vector, b: Vector) -> Vector:
    """The smaller in each lane."""


def maximum(a: Vector, b: Vector) -> Vector:
    """The larger in each lane."""


def if_less(a: Vector, b: Vector, then: Vector, otherwise: Vector) -> Vector:
    """``then if a < b else otherwise`` in each lane."""


for _name, _plain, _in_place in (
    ("fadd", operator.add, operator.iadd),
    ("fsub", operator.sub, operator.isub),
    ("fmul", operator.mul, operator.imul),
    ("fdiv", operator.truediv, operator.itruediv),
):
    _lanewise(_plain, 2, _instruction(_name))
    _lanewise(_in_place, 2, _instruction(_name))
_lanewise(operator.neg, 1, _instruction("fneg"))
_lanewise(abs, 1, _llvm("fabs"))
_lanewise(sqrt, 1, _llvm("sqrt"))
_lanewise(minimum, 2, lambda builder, a, b: _if_less(builder, a, b, a, b))
_lanewise(maximum, 2, lambda builder, a, b: _if_less(builder, b, a, a, b))
_lanewise(if_less, 4, _if_less)


def _is_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _FLOATS.as_pointer())


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """A number in every lane."""
    return _vector(number), lambda context, builder, _, v: _spread(context, builder, number, v[0])


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (sums,) = values
        for step in (4, 2, 1):
            partners = _INDICES([lane ^ step for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, _INDEX(0))

    return types.float32(_vector), emit


@intrinsic
def any_above(typing: Any, vector: Any, number: Any) -> Any:
    """Whether any lane is greater than a number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", values[0], _spread(context, builder, number, values[1]))
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(above, bits), bits(0))

    return types.boolean(_vector, number), emit


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The values from `index` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_vector(array, types.intp), emit) if _is_floats(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write the lanes from `index` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return (types.void(array, types.intp, _vector), emit) if _is_floats(array) else None


def _copy_lanes(builder: Any, source: Any, target: Any, count: Any) -> None:
    numbers = ir.FloatType().as_pointer()
    cgutils.raw_memcpy(
        builder, builder.bitcast(target, numbers), builder.bitcast(source, numbers), count, 4
    )


@intrinsic
def load_upto(typing: Any, array: Any, index: Any, count: Any) -> Any:
    """`load` for the end of a row: it reads at most `count` values, and the other lanes are 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, count = _address(context, builder, signature, values), values[2]
        result, tail = cgutils.alloca_once(builder, _FLOATS), cgutils.alloca_once(builder, _FLOATS)
        whole = builder.icmp_signed(">=", count, count.type(LANES))
        with builder.if_else(whole, likely=True) as (then, otherwise):
            with then:
                builder.store(builder.load(address, align=4), result)
            with otherwise:
                builder.store(_FLOATS(None), tail)
                _copy_lanes(builder, address, tail, count)
                builder.store(builder.load(tail), result)
        return builder.load(result)

    return (_vector(array, types.intp, types.intp), emit) if _is_floats(array) else None


@intrinsic
def store_upto(typing: Any, array: Any, index: Any, vector: Any, count: Any) -> Any:
    """`store` for the end of a row: it writes at most `count` values, which must be above 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        vector, count = values[2:]
        tail = cgutils.alloca_once(builder, _FLOATS)
        whole = builder.icmp_signed(">=", count, count.type(LANES))
        with builder.if_else(whole, likely=True) as (then, otherwise):
            with then:
                builder.store(vector, address, align=4)
            with otherwise:
                builder.store(vector, tail)
                _copy_lanes(builder, tail, address, count)

    signature = types.void(array, types.intp, _vector, types.intp)
    return (signature, emit) if _is_floats(array) else None
