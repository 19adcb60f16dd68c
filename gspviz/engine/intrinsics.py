"""Machine operations that numba lacks: bit counts, 512-bit vectors and atomics.

All of it is portable LLVM, which picks the widest instructions that the processor has. A vector
becomes one AVX-512 register, two AVX2 registers, or four of SSE2 or NEON.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from gspviz.engine.numba_internals import element_address

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, 8)


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """The number of set bits."""
    return types.int64(types.uint64), lambda context, builder, _, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit, or 64 if there is none."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.uint64), emit


class _VectorType(types.Type):
    """512 bits."""


_vector = _VectorType("Vector512")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


def _choice(comparison: str) -> Any:
    @intrinsic
    def choose(typing: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            is_float = isinstance(signature.return_type, types.Float)
            compare = builder.fcmp_ordered if is_float else builder.icmp_signed
            return builder.select(compare(comparison, args[1], args[0]), args[1], args[0])

        kind = typing.unify_types(first, second)
        return kind(kind, kind), emit

    return choose


# `min` and `max` of two numbers. Numba compiles its own anew for each pair of types.
lesser, greater = _choice("<"), _choice(">")


@intrinsic
def load_row(typing: Any, rows: Any, row: Any) -> Any:
    """One row of a contiguous (n, 64) array of bytes, as a vector."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = element_address(context, builder, signature, args, builder.mul(args[1], _WORD(64)))
        return builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=1)

    return _vector(rows, types.int64), emit


@intrinsic
def full_add(typing: Any, first: Any, second: Any, third: Any) -> Any:
    """Add three bits in each of 512 places: the sums, and the carries."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # The running sum comes first, and waits for one operation. The carry is a bit select,
        # in the form of which LLVM makes the fewest three-input instructions.
        odd = builder.xor(args[1], args[2])
        carry = builder.xor(builder.and_(builder.xor(args[0], args[1]), odd), args[1])
        sums = builder.xor(odd, args[0])
        both = builder.insert_value(ir.ArrayType(_VECTOR, 2)(ir.Undefined), sums, 0)
        return builder.insert_value(both, carry, 1)

    return types.UniTuple(_vector, 2)(_vector, _vector, _vector), emit


@intrinsic
def prefetch(typing: Any, array: Any, element: Any) -> Any:
    """Start fetching an element of a contiguous array. One out of range does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = element_address(context, builder, signature, args, args[1])
        start = builder.bitcast(start, ir.IntType(8).as_pointer())
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [start.type, flag, flag, flag])
        fetch = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(fetch, [start, flag(0), flag(2), flag(1)])  # read, to L2, data

    return types.void(array, types.int64), emit


@intrinsic
def nonzero_mask(typing: Any, vector: Any) -> Any:
    """A word whose bit n says whether byte n of a vector is not zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        as_bytes = ir.VectorType(ir.IntType(8), 64)
        flags = builder.icmp_unsigned("!=", builder.bitcast(args[0], as_bytes), as_bytes(None))
        return builder.bitcast(flags, _WORD)

    return types.uint64(_vector), emit


def _transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    """Transpose the 8 × 8 bits at each byte of eight vectors, by swapping ever smaller blocks."""
    rows = list(vectors)
    for span, pattern in ((4, 0x0F), (2, 0x33), (1, 0x55)):
        mask, shift = _VECTOR([pattern * 0x0101010101010101] * 8), _VECTOR([span] * 8)
        for low in (plane for plane in range(8) if not plane & span):
            moved = builder.lshr(rows[low], shift)
            swap = builder.and_(builder.xor(moved, rows[low + span]), mask)
            rows[low + span] = builder.xor(rows[low + span], swap)
            rows[low] = builder.xor(rows[low], builder.shl(swap, shift))
    return rows


@intrinsic
def store_by_sample(typing: Any, rows: Any, first_row: Any, words: Any, part: Any) -> Any:
    """Turn 512 words into 64 rows: bit s of word n becomes bit n // 64 of byte n % 64 in row s.

    Each `part`, from 0 to 7, writes an eighth of every row.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        eight_bytes, part = ir.VectorType(ir.IntType(8), 8), args[3]
        source = element_address(context, builder, signature, args, _WORD(0), argument=2)
        source = builder.bitcast(source, _VECTOR.as_pointer())
        start = element_address(context, builder, signature, args, builder.mul(args[1], _WORD(64)))
        target = builder.bitcast(start, eight_bytes.as_pointer())  # eight of these make a row
        places = (builder.add(part, _WORD(8 * bit)) for bit in range(8))
        planes = [builder.load(builder.gep(source, [place]), align=8) for place in places]
        for bit, plane in enumerate(_transposed(builder, planes)):
            for byte in range(8):
                found = builder.trunc(builder.lshr(plane, _VECTOR([8 * byte] * 8)), eight_bytes)
                place = builder.add(part, _WORD(8 * (8 * byte + bit)))
                builder.store(found, builder.gep(target, [place]), align=1)

    return types.void(rows, types.int64, words, types.int64), emit


@intrinsic
def add_planes(typing: Any, totals: Any, planes: Any) -> Any:
    """Add 512 numbers, given as eight bit planes, to 512 contiguous int32 totals.

    Plane p holds the 2**p bit of every number; number n sits in byte n % 64, bit n // 64.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        as_bytes, as_totals = (ir.VectorType(ir.IntType(width), 64) for width in (8, 32))
        rows = [builder.extract_value(args[1], plane) for plane in range(8)]
        for bit, row in enumerate(_transposed(builder, rows)):
            start = element_address(context, builder, signature, args, _WORD(64 * bit))
            target = builder.bitcast(start, as_totals.as_pointer())
            numbers = builder.zext(builder.bitcast(row, as_bytes), as_totals)
            builder.store(builder.add(builder.load(target, align=4), numbers), target, align=4)

    return types.void(totals, planes), emit


@intrinsic
def atomic_load(typing: Any, cells: Any, index: Any) -> Any:
    """Read an int64, and with it all that was written before it was stored."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cell = element_address(context, builder, signature, args, args[1])
        return builder.load_atomic(cell, "acquire", 8, typ=_WORD)

    return types.int64(cells, types.int64), emit


@intrinsic
def atomic_raise(typing: Any, cells: Any, index: Any, value: Any) -> Any:
    """Raise an int64 to at least `value`, and return what it held before."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cell = element_address(context, builder, signature, args, args[1])
        return builder.atomic_rmw("max", cell, args[2], "acq_rel")

    return types.int64(cells, types.int64, types.int64), emit
