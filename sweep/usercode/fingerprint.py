"""A digest of an object that has no file, such as a function or a class from a notebook's cell.

It covers the code, and all that the code refers to. It leaves out line numbers and addresses, so
the same cell gives the same digest in another session.
"""

import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# What Python and pydantic add to a class by themselves.
_BOOKKEEPING = ("__dict__", "__weakref__", "__module__", "__firstlineno__", "__signature__")
# Python 3.14's lazy annotations, which lead back to the class's whole namespace.
_LAZY = ("__annotate_func__", "__annotations_cache__")
_GENERATED = ("__pydantic", "_abc", "__abstractmethods", "__dataclass", "__slotnames", "__class_v")


class Fingerprint:
    """`modules` has the names of the imported modules that the object leans on."""

    def __init__(self, value: Any) -> None:
        self.modules: set[str] = set()
        self._hash = hashlib.sha256()
        # Keeps each object alive, so that its address is not used again.
        self._seen: dict[int, tuple[int, Any]] = {}
        self._add(value)
        self.digest = self._hash.hexdigest()

    def _add(self, value: Any) -> None:
        if type(value) in (type(None), bool, int, float, complex, str, bytes, type(...)):
            self._hash.update(f"{value!r},".encode(errors="backslashreplace"))
            return
        if id(value) in self._seen:
            self._add(f"the same as object {self._seen[id(value)][0]}")
            return
        # Whether two equal tuples are one object is up to the compiler.
        if not isinstance(value, tuple | frozenset):
            self._seen[id(value)] = len(self._seen), value
        self._hash.update(f"{type(value).__name__}(".encode())
        for part in self._parts(value):
            self._add(part)
        self._hash.update(b")")

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            yield value.__name__
        elif is_importable(value):
            self.modules.add(value.__module__)
            yield f"{value.__module__}.{value.__qualname__}"
        elif isinstance(value, FunctionType):
            yield from _function_parts(value)
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
        elif isinstance(value, type):
            yield from _class_parts(value)
        elif isinstance(value, staticmethod | classmethod):
            yield value.__func__
        elif isinstance(value, property):
            yield from (value.fget, value.fset)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        elif type(value) in (set, frozenset):
            yield from sorted(Fingerprint(item).digest for item in value)
        elif type(value) in (list, tuple):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        else:
            yield from _object_parts(value)


def is_importable(value: Any) -> bool:
    """Whether it is a function or a class that any process can find by its name."""
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not isinstance(module, str) or not isinstance(name, str) or module == "__main__":
        return False
    found: Any = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, part, None)
    return found is value or (module == "builtins" and isinstance(value, type))


def _function_parts(function: FunctionType) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    yield repr(function.__annotations__)
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    for name in sorted(_names(function.__code__) & function.__globals__.keys()):
        if not name.startswith("__"):
            yield name, function.__globals__[name]


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _class_parts(kind: type) -> Iterator[Any]:
    yield kind.__name__, kind.__bases__
    for name, field in getattr(kind, "model_fields", {}).items():
        yield name, repr(field.annotation), field.default, field.default_factory
    for name, field in getattr(kind, "__dataclass_fields__", {}).items():
        yield name, field.default_factory
    for name, member in sorted(vars(kind).items()):
        is_slot = type(member).__name__ in ("member_descriptor", "getset_descriptor")
        if name not in _BOOKKEEPING + _LAZY and not name.startswith(_GENERATED) and not is_slot:
            yield name, repr(member) if name == "__annotations__" else member


def _object_parts(value: Any) -> Iterator[Any]:
    # Numba's functions, and those that a cache or a decorator wraps.
    if inner := getattr(value, "py_func", None) or getattr(value, "__wrapped__", None):
        yield inner
        return
    try:
        reduced = value.__reduce_ex__(4)
    except TypeError:
        # Such as a lock. If it cannot be sent either, the user is told then.
        yield type(value)
        return
    for part in [reduced] if isinstance(reduced, str) else reduced:
        yield list(part) if isinstance(part, Iterator) else part
