"""Vectors for compiled loops: sixteen numbers that are added, compared or chosen between at once.

Left to itself, the compiler takes a row of lanes in long strides and the rest one by one, which costs more than all the
strides. Vectors take `+`, `-`, `*`, `<`, `<=`, `!=`, `min` and `max`, and a plain number beside one counts in every
lane. They are built with numba's low-level extension API, which may change from one of its releases to the next.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
Vector = Any


class _VectorType(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), WIDTH))


def _vector_type(*kinds: types.Type) -> _VectorType | None:
    """The type of these operands, if any is a vector and the others are the same or plain numbers."""
    found = {kind for kind in kinds if not isinstance(kind, types.Number)}
    return kind if len(found) == 1 and isinstance(kind := found.pop(), _VectorType) else None


def _spread(context: Any, builder: Any, value: Any, kind: types.Type, target: Any) -> Any:
    if isinstance(kind, _VectorType):
        return value
    empty = context.get_value_type(target)(None)
    number = context.cast(builder, value, kind, target.dtype)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Of an array's row and lane, which are the first three values."""
    array = context.make_array(kinds[0])(context, builder, values[0])
    place = [context.cast(builder, values[n], kinds[n], types.intp) for n in (1, 2)]
    address = cgutils.get_item_pointer(context, builder, kinds[0], array, place)
    return builder.bitcast(address, context.get_value_type(_VectorType(kinds[0].dtype)).as_pointer())


@intrinsic
def vector(_: Any, array: Any, row: Any, lane: Any) -> Any:
    """`array[row, lane : lane + WIDTH]`"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values), align=1)

    return _VectorType(array.dtype)(array, row, lane), build


@intrinsic
def put(_: Any, array: Any, row: Any, lane: Any, value: Any) -> Any:
    """`array[row, lane : lane + WIDTH] = value`"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        spread = _spread(context, builder, values[3], signature.args[3], _VectorType(array.dtype))
        builder.store(spread, _address(context, builder, signature.args, values), align=1)

    return types.none(array, row, lane, value), build


@intrinsic
def prefetch(_: Any, array: Any, row: Any, lane: Any) -> Any:
    """Tells the processor that this vector will soon be read."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature.args, values), cgutils.voidptr_t)
        hints = [cgutils.int32_t(each) for each in (0, 3, 1)]  # To read, to keep close, and as data.
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (address, *hints)])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *hints])

    return types.none(array, row, lane), build


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`np.where`"""
    kind = _vector_type(chosen, other)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(
            values[0], *(_spread(context, builder, values[n], signature.args[n], kind) for n in (1, 2))
        )

    return kind and (kind(mask, chosen, other), build)


@intrinsic
def widened(_: Any, floats: Any) -> Any:
    """`floats.astype(np.float64)`"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fpext(values[0], context.get_value_type(signature.return_type))

    return _VectorType(types.float64)(floats), build


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A whole number with a bit for each lane of a comparison, lowest first."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), build


@intrinsic
def trailing_zeros(_: Any, number: Any) -> Any:
    """The place of the lowest bit that is set."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return number(number), build


def _define(function: Callable[..., Any], build: Callable[[Any, Any, Any], Any], is_test: bool = False) -> None:
    def result_type(a: types.Type, b: types.Type) -> _VectorType | None:
        kind = _vector_type(a, b)
        return _VectorType(types.boolean) if kind and is_test else kind

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _vector_type(*signature.args)
        return build(builder, *(_spread(context, builder, values[n], signature.args[n], kind) for n in (0, 1)))

    type_callable(function)(lambda _: result_type)
    for kinds in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
        lower_builtin(function, *kinds)(lower)


def _test(sign: str) -> Callable[[Any, Any, Any], Any]:
    def build(builder: Any, a: Any, b: Any) -> Any:
        return (builder.icmp_signed if isinstance(a.type.element, ir.IntType) else builder.fcmp_ordered)(sign, a, b)

    return build


def _extreme(name: str) -> Callable[[Any, Any, Any], Any]:
    """Written as a comparison and a choice, it would become a masked store, which some processors do slowly."""

    def build(builder: Any, a: Any, b: Any) -> Any:
        full_name = f"llvm.{name}.v{WIDTH}{a.type.element.intrinsic_name}"
        kind = ir.FunctionType(a.type, [a.type] * 2)
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [a, b], fastmath=("nnan",))

    return build


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.lt, _test("<"), is_test=True)
_define(operator.ne, _test("!="), is_test=True)
_define(operator.le, _test("<="), is_test=True)
_define(min, _extreme("minnum"))
_define(max, _extreme("maxnum"))
