"""Typed memory for compiled code: rows of named columns, reached through one pointer.

A `Row` class describes a NumPy record. In compiled code an instance is a pointer to one, so passing it costs nothing,
and no index wraps around. With NUMBA_BOUNDSCHECK=1 every index is checked.
"""

import operator
from functools import cache, reduce
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numpy.typing import NDArray

T = TypeVar("T")
Table = NDArray[Any]
_WORD = ir.IntType(64)
_SCALARS = {int: types.int64, bool: types.boolean, float: types.float64, np.uint64: types.uint64}


class Row:
    """Its annotations are its columns: numbers, other rows and arrays."""

    def __init__(self, address: int) -> None:
        raise TypeError("only compiled code points at a row")


class Array(Generic[T]):
    """Numbers or rows whose count depends on the problem."""

    def __getitem__(self, index: int) -> T:
        raise NotImplementedError

    def __setitem__(self, index: int, value: T) -> None:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError


@cache
def columns(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)


@cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    if kind in _SCALARS:
        return np.dtype(np.int64 if kind is bool else kind)
    fields = {"address": int, "length": int} if get_origin(kind) is Array else columns(kind)
    return np.dtype([(name, dtype_of(of)) for name, of in fields.items()])


class Memory:
    """One row and its arrays, as Python sees them. `memory[name]` is an array, and `memory.row[name]` all else."""

    def __init__(self, kind: Any) -> None:
        self._kind, self._record = kind, np.zeros(1, dtype_of(kind))
        self._arrays: dict[str, Table] = {}
        self.row, self.address = self._record[0], self._record.ctypes.data

    def __getitem__(self, name: str) -> Table:
        return self._arrays[name]

    def allocate(self, name: str, length: int) -> Table:
        return self._bind(name, np.zeros(length, self._item(name)))

    def fill(self, name: str, rows: Any) -> Table:
        """From whole numbers, or from tuples of them in the order of the columns."""
        return self._bind(name, np.ascontiguousarray(rows, np.int64).reshape(-1).view(self._item(name)))

    def copy(self, shared: tuple[str, ...]) -> "Memory":
        other = Memory(self._kind)
        other._record[:] = self._record
        for name, array in self._arrays.items():
            other._bind(name, array if name in shared else array.view(np.int64).copy().view(array.dtype))
        return other

    def _item(self, name: str) -> np.dtype[Any]:
        return dtype_of(get_args(reduce(lambda kind, part: columns(kind)[part], name.split("."), self._kind))[0])

    def _bind(self, name: str, array: Table) -> Table:
        self._arrays[name] = array
        handle = reduce(operator.getitem, name.split("."), self.row)
        handle["address"], handle["length"] = array.ctypes.data, len(array)
        return array


class _Pointer(types.Type):  # type: ignore[misc]
    def __init__(self, kind: Any) -> None:
        self.kind, self.item = kind, next(iter(get_args(kind)), None)
        super().__init__(f"Array_{self.item.__name__}" if self.item else kind.__name__)


extending.register_model(_Pointer)(extending.models.OpaqueModel)


def _type_of(kind: Any) -> Any:
    return _SCALARS.get(kind) or _Pointer(kind)


def pointable(kind: type[T]) -> type[T]:
    """Lets compiled code call the class with a `Memory.address`."""
    extending.type_callable(kind)(lambda _: lambda address: _Pointer(kind))
    extending.lower_builtin(kind, types.Integer)(lambda _, builder, __, at: builder.inttoptr(at[0], cgutils.voidptr_t))
    return kind


def _access(builder: Any, pointer: Any, kind: Any, column: str, value: Any = None) -> Any:
    """Loads or stores. LLVM is told that two columns never share memory, so it keeps values in registers."""
    if kind not in _SCALARS:
        return pointer
    pointer = builder.bitcast(pointer, (ir.DoubleType() if kind is float else _WORD).as_pointer())
    if value is None:
        access = builder.load(pointer)
    else:
        access = builder.store(builder.zext(value, _WORD) if kind is bool else value, pointer)
    alias = builder.module.add_metadata([column, builder.module.add_metadata(["memory"]), _WORD(0)])
    access.set_metadata("tbaa", builder.module.add_metadata([alias, alias, _WORD(0)]))
    return builder.trunc(access, ir.IntType(1)) if kind is bool and value is None else access


def _column(builder: Any, row: _Pointer, pointer: Any, name: str, value: Any = None) -> Any:
    fields: Any = dtype_of(row.kind).fields
    at = builder.gep(pointer, [_WORD(fields[name][1])], inbounds=True)
    return _access(builder, at, columns(row.kind)[name], f"{row.name}.{name}", value)


def _length(builder: Any, handle: Any) -> Any:
    return _access(builder, builder.gep(handle, [_WORD(8)]), int, "length")


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, index = signature.args[0], context.cast(builder, arguments[1], signature.args[1], types.int64)
    if numba.config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, _length(builder, arguments[0]))
    first = builder.load(builder.bitcast(arguments[0], cgutils.voidptr_t.as_pointer()))
    first.set_metadata("invariant.load", builder.module.add_metadata([]))
    at = builder.gep(first, [builder.mul(index, _WORD(dtype_of(array.item).itemsize))], inbounds=True)
    value = context.cast(builder, arguments[2], signature.args[2], _type_of(array.item)) if arguments[2:] else None
    found = _access(builder, at, array.item, array.name, value)
    return context.get_dummy_value() if arguments[2:] else found


@infer_getattr
class _Columns(AttributeTemplate):  # type: ignore[misc]
    key = _Pointer

    def generic_resolve(self, row: _Pointer, name: str) -> Any:
        return _type_of(columns(row.kind)[name])


@imputils.lower_setattr_generic(_Pointer)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    row, given = signature.args
    value = context.cast(builder, arguments[1], given, _type_of(columns(row.kind)[name]))
    _column(builder, row, arguments[0], name, value)


def _if_array(typed: Any, array: Any) -> Any:
    return typed(array) if isinstance(array, _Pointer) else None


imputils.lower_getattr_generic(_Pointer)(lambda _, builder, row, pointer, name: _column(builder, row, pointer, name))
extending.type_callable(operator.getitem)(lambda _: lambda a, index: _if_array(lambda a: _type_of(a.item), a))
extending.type_callable(operator.setitem)(lambda _: lambda a, index, value: _if_array(lambda _: types.none, a))
extending.type_callable(len)(lambda _: lambda a: _if_array(lambda _: types.int64, a))
extending.lower_builtin(operator.getitem, _Pointer, types.Integer)(_item)
extending.lower_builtin(operator.setitem, _Pointer, types.Integer, types.Any)(_item)
extending.lower_builtin(len, _Pointer)(lambda _, builder, __, arguments: _length(builder, arguments[0]))
