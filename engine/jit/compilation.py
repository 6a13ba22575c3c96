"""How the engine uses Numba: cached, without `fastmath`, and joined by function pointers."""

import hashlib
import inspect
import os
import secrets
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import event
from numba.core.errors import NumbaExperimentalFeatureWarning
from numba.extending import register_jitable

from engine.core.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

VECTOR = types.float64[::1]
MATRIX = types.float64[:, ::1]
GENERATOR = types.NumPyRandomGeneratorType("NumPyRandomGeneratorType")
_THIS_PROCESS = secrets.token_hex(4)

warnings.filterwarnings(
    "ignore", "First-class function type", category=NumbaExperimentalFeatureWarning
)


@cache
def _source_digest(folder: Path) -> str:
    engine = Path(__file__).parent.parent
    operators = engine.glob("algorithms/ga/operators/*.py")
    sources = sorted({*folder.glob("*.py"), *operators, engine / "jit" / "lanes.py"})
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:8]


def compiled(function: Function, allocates: bool = True) -> Function:
    """Compile on first use, and keep the machine code on disk.

    Numba's cache misses a changed callee in another file, so the cached name carries a digest
    of its folder, the operators and the lanes. Any other call must go through a `Pointer`.
    """
    source = cast(FunctionType, function)
    named = FunctionType(source.__code__, source.__globals__, argdefs=source.__defaults__)
    named.__qualname__ += f"_{_source_digest(Path(inspect.getfile(function)).parent)}"
    decorate = numba.njit(cache=True, error_model="numpy", nogil=True, _nrt=allocates)
    try:
        dispatcher = decorate(named)
    except RuntimeError:  # Neither the package's folder nor the home folder can be written.
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(cache_folder())
        dispatcher = decorate(named)
    # Workers that save different signatures at once would both pick file number 1, and leave
    # the index pointing at the wrong code. With names of their own, one merely compiles again.
    with suppress(AttributeError):
        files = dispatcher._cache._cache_file
        files._data_name_pattern = f"{files._index_name}.{_THIS_PROCESS}.{{number:d}}.nbc"
    return cast(Function, dispatcher)


def lean(function: Function) -> Function:
    """`compiled`, for a function that makes no arrays. It then counts no references to any,
    which for a tuple of arrays can cost more than its work."""
    return compiled(function, allocates=False)


def inlined(function: Function) -> Function:
    """A part of a `lean` function, whose code is copied into it. Python cannot call it."""
    options = {"forceinline": True, "error_model": "numpy", "_nrt": False}
    return cast(Function, register_jitable(**options)(function))


class Pointer(types.WrapperAddressProtocol):  # type: ignore[misc]
    """A compiled function as a value, which one cached caller takes in place of any other."""

    def __init__(self, function: Any, signature: Any) -> None:
        function.compile(signature)
        self._compiled = types.CompileResultWAP(function.overloads[signature.args])
        self._numba_type_ = types.FunctionType(signature)

    def __wrapper_address__(self) -> int:
        return int(self._compiled.address)

    def signature(self) -> Any:
        return self._numba_type_.signature


@cache
def pointer(function: Any, signature: Any) -> Any:
    """The function's `Pointer`, which compiled code calls as it would the function."""
    return Pointer(function, signature)


class SameTypes:
    """Calls a compiled function whose arguments always have the types of the first call.

    Numba would work the types out anew each time, which for nested tuples takes a millisecond.
    """

    def __init__(self, function: Any) -> None:
        self._function = function
        self._machine_code: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self._machine_code is None:
            self._machine_code = self._function.compile(tuple(map(numba.typeof, arguments)))
        return self._machine_code(*arguments)


@contextmanager
def compile_timer() -> Iterator[Callable[[], float]]:
    """Gives a function that tells the seconds spent so far on compiling or loading code."""
    listener = event.TimingListener()
    with event.install_listener("numba:compiler_lock", listener):
        yield lambda: float(listener.duration) if listener.done else 0.0
