"""Records of numbers and arrays that Python allocates and kernels reach through one pointer.

numba counts references to every array it passes around and checks every index for a negative
value; at some 50 ns an evaluation that costs more than the algorithms. A `Struct` avoids both. In a
kernel its arrays offer `a[i]` and `a[i][j]` only, and `NUMBA_BOUNDSCHECK=1` checks those indices.
"""

import operator
from math import prod
from typing import Annotated, Any, ClassVar, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

_INT = ir.IntType(64)


class BufferType(types.Type):
    """A C-ordered array of one or two dimensions, owned by a `Struct`."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"Buffer({dtype}, {ndim})")


class StructType(types.Type):
    """The numba type of a `Struct`, with each field's offset in words and its type."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        super().__init__(name)


Ints = Annotated[NDArray[np.int64], BufferType(types.int64, 1)]
Words = Annotated[NDArray[np.uint64], BufferType(types.uint64, 1)]
Floats = Annotated[NDArray[np.float64], BufferType(types.float64, 1)]
IntRows = Annotated[NDArray[np.int64], BufferType(types.int64, 2)]
WordRows = Annotated[NDArray[np.uint64], BufferType(types.uint64, 2)]
FloatRows = Annotated[NDArray[np.float64], BufferType(types.float64, 2)]


def zeros(*shape: int, dtype: type = np.int64) -> Any:
    """Return an array of zeros on cache lines of its own.

    That suits vector loads and keeps threads apart.
    """
    size = prod(shape)
    buffer: Any = np.zeros(size + 16, dtype)
    first = -buffer.ctypes.data % 64 // 8
    return buffer[first : first + size].reshape(shape)


def floats(*shape: int) -> Any:
    """Return an array of float zeros, aligned as by `zeros`."""
    return zeros(*shape, dtype=np.float64)


def numba_type(annotation: Any) -> Any:
    """Return the numba type of a field's or an argument's annotation."""
    if get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]
    scalars = {int: types.int64, bool: types.int64, float: types.float64, np.uint64: types.uint64}
    return scalars.get(annotation) or annotation._numba_type_


class _Number:
    """A numeric field. It lives in the table alone, so Python sees what a kernel wrote."""

    def __init__(self, offset: int, dtype: str) -> None:
        self.offset, self.dtype = offset, np.dtype(dtype)

    def __get__(self, struct: "Struct", owner: type) -> Any:
        return struct._table.view(self.dtype).item(self.offset)

    def __set__(self, struct: "Struct", value: Any) -> None:
        struct._table.view(self.dtype)[self.offset] = value


class Struct:
    """Base of the records. Subclasses annotate their fields; numbers start at 0.

    A struct that no kernel will reach for may be None.
    """

    _numba_type_: ClassVar[StructType]
    _length: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields: dict[str, tuple[int, Any]] = {}
        offset = 0
        for name, annotation in get_type_hints(cls, include_extras=True).items():
            if not name.startswith("_"):
                kind = numba_type(annotation)
                fields[name] = (offset, kind)
                if isinstance(kind, types.Number):
                    setattr(cls, name, _Number(offset, str(kind)))
                # An array takes three words: its address, its length and its width.
                offset += 3 if isinstance(kind, BufferType) else 1
        cls._length = offset
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__name__}", fields)

    def __init__(self, **values: Any) -> None:
        self._table = zeros(self._length)
        self.address: int = self._table.ctypes.data
        for name, (offset, kind) in self._numba_type_.fields.items():
            if isinstance(kind, BufferType):
                array = np.ascontiguousarray(values[name], str(kind.dtype))
                values[name] = array  # The attribute must be the array that the table points to.
                self._table[offset : offset + 3] = array.ctypes.data, len(array), array.shape[-1]
            elif isinstance(kind, StructType):
                self._table[offset] = values[name].address if values[name] else 0
        for name, value in values.items():
            setattr(self, name, value)


register_model(StructType)(models.OpaqueModel)


@register_model(BufferType)
class _BufferModel(models.StructModel):
    def __init__(self, manager: Any, kind: BufferType) -> None:
        data = types.CPointer(kind.dtype)
        members = [("data", data), ("length", types.int64), ("width", types.int64)]
        super().__init__(manager, kind, members)


@unbox(StructType)
def unbox_address(kind: Any, struct: Any, boxing: Any) -> Any:
    """Emit the conversion of a Python `Struct` into the pointer that a kernel takes."""
    address = boxing.pyapi.object_getattr_string(struct, "address")
    pointer = boxing.pyapi.long_as_voidptr(address)
    boxing.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


def in_region(access: Any, region: str) -> Any:
    """Tell LLVM that this access aliases only those of the same region, so it can use registers."""
    module = access.module
    zero = _INT(0)
    node = module.add_metadata([region, module.add_metadata(["spea2plus"]), zero])
    access.set_metadata("tbaa", module.add_metadata([node, node, zero]))
    return access


def _field_address(builder: Any, struct: Any, offset: int, llvm_type: Any) -> Any:
    """Emit a typed pointer to the field that is `offset` words into a struct's table."""
    table = builder.bitcast(struct, _INT.as_pointer())
    return builder.bitcast(builder.gep(table, [_INT(offset)]), llvm_type.as_pointer())


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    offset, field = kind.fields[name]
    llvm_type = context.get_value_type(field)
    region = "layout" if isinstance(field, BufferType) else f"{kind}.{name}"
    return in_region(builder.load(_field_address(builder, struct, offset, llvm_type)), region)


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, given = signature.args
    offset, field = kind.fields[name]
    value = context.cast(builder, args[1], given, field)
    in_region(
        builder.store(value, _field_address(builder, args[0], offset, value.type)), f"{kind}.{name}"
    )


def element(context: Any, builder: Any, kind: BufferType, buffer: Any, index: Any) -> Any:
    """Emit the address of a buffer's element."""
    data, length, width = (builder.extract_value(buffer, i) for i in range(3))
    if config.BOUNDSCHECK:
        with builder.if_then(builder.icmp_unsigned(">=", index, length)):
            context.call_conv.return_user_exc(builder, IndexError, ("index out of bounds",))
    offset = builder.mul(index, width) if kind.ndim == 2 else index
    return builder.gep(data, [offset], inbounds=True)


@lower_builtin(operator.getitem, BufferType, types.Integer)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    address = element(context, builder, kind, *args)
    if kind.ndim == 1:
        return in_region(builder.load(address), str(kind.dtype))
    width = builder.extract_value(args[0], 2)
    row_type = context.get_value_type(signature.return_type)
    return cgutils.make_anonymous_struct(builder, [address, width, width], row_type)


@lower_builtin(operator.setitem, BufferType, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    in_region(builder.store(args[2], element(context, builder, kind, *args[:2])), str(kind.dtype))
    return context.get_dummy_value()


@infer_global(operator.getitem)
class _GetItemTypes(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        kind, index = args
        if isinstance(kind, BufferType) and isinstance(index, types.Integer):
            item = kind.dtype if kind.ndim == 1 else BufferType(kind.dtype, 1)
            return item(kind, types.int64)
        return None


@infer_global(operator.setitem)
class _SetItemTypes(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        kind, index, _ = args
        if isinstance(kind, BufferType) and kind.ndim == 1 and isinstance(index, types.Integer):
            return types.none(kind, types.int64, kind.dtype)
        return None
