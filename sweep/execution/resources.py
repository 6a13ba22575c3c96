"""What a trial asks for, what a node has, and the thread pools that follow from it."""

import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from typing import NamedTuple, Self
from unittest import mock

import numba
from threadpoolctl import ThreadpoolController

from sweep.core.options import Execution
from sweep.support.errors import InputError
from sweep.support.sizes import parse_size, show_size

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "POLARS_MAX_THREADS",
)


class Resources(NamedTuple):
    cpus: float
    gpus: float = 0
    # In bytes.
    memory: float = 0

    @classmethod
    def asked_by(cls, options: Execution) -> Self:
        memory = parse_size(options.memory) if options.memory else 0
        return cls(options.cpus or 1, options.gpus, memory)

    def places(self, trial: "Resources") -> int:
        """How many such trials fit in this node at once."""
        # No trial's fraction is spread over two GPUs.
        gpus = self.gpus * int(1 / trial.gpus + 1e-9) * trial.gpus if 0 < trial.gpus < 1 else None
        has = self if gpus is None else self._replace(gpus=gpus)
        return min(int(whole / part + 1e-9) for whole, part in zip(has, trial, strict=True) if part)

    def __str__(self) -> str:
        counts = ((self.cpus, "CPU"), (self.gpus, "GPU"))
        cpus, gpus = (f"{count:g} {name}{'s' * (count != 1)}" for count, name in counts)
        return f"{cpus}, {gpus} and {show_size(self.memory)}"


def unmet(options: Execution, nodes: Sequence[Resources], place: str, or_else: str) -> InputError:
    """Says that no node fits, and what the one that comes closest has."""
    trial = Resources.asked_by(options)

    def closeness(node: Resources) -> tuple[float, Resources]:
        return sum(min(has / asks, 1) for has, asks in zip(node, trial, strict=True) if asks), node

    given = {name: getattr(options, name) for name in Resources._fields}
    keys = " ".join(
        f"executor.{name}={value}".removesuffix(".0") for name, value in given.items() if value
    )
    return InputError(
        f"{keys or 'executor.cpus=1'}: no node can run such a trial. "
        f"{place} has {max(nodes, key=closeness)}. Ask for less, or {or_else}."
    )


def usable_gpus() -> int:
    """NVIDIA's, within what CUDA_VISIBLE_DEVICES allows."""
    if (visible := os.environ.get("CUDA_VISIBLE_DEVICES")) is not None:
        names = visible.replace(" ", "").split(",")
        return len(list(takewhile(lambda name: name not in ("", "-1", "NoDevFiles"), names)))
    if program := shutil.which("nvidia-smi"):
        with suppress(OSError, subprocess.SubprocessError):
            listed = subprocess.run([program, "-L"], capture_output=True, text=True, timeout=30)
            return sum(line.startswith("GPU ") for line in listed.stdout.splitlines())
    return 0


def thread_variables(cpus: float | None) -> dict[str, str]:
    """What the user has set stays. Most pools fall back on OpenMP's number, so that leads."""
    if cpus is None:
        return {"OMP_NUM_THREADS": os.environ.get("OMP_NUM_THREADS", "1")}
    theirs = os.environ.get("OMP_NUM_THREADS", "")
    count = theirs if _is_count(theirs) else str(max(int(cpus), 1))
    return {name: os.environ.get(name, count) for name in _THREAD_VARIABLES}


@contextmanager
def following_threads(cpus: float | None) -> Iterator[None]:
    """For a process that has loaded its libraries already, and for those that it starts."""
    if cpus is None:
        yield
        return
    variables = thread_variables(cpus)
    counts = {name: int(text) for name, text in variables.items() if _is_count(text)}
    with ExitStack() as stack:
        # Numba refuses to compile once it sees that its variable has changed.
        stack.enter_context(mock.patch("numba.core.config.reload_config"))
        stack.enter_context(mock.patch.dict(os.environ, variables))
        # First, since this loads an OpenMP library.
        if count := counts.get("NUMBA_NUM_THREADS"):
            stack.callback(numba.set_num_threads, numba.get_num_threads())
            numba.set_num_threads(min(count, numba.config.NUMBA_NUM_THREADS))
        for pool in ThreadpoolController().lib_controllers:
            name = pool.internal_api.replace("openmp", "omp").upper()
            if count := counts.get(f"{name}_NUM_THREADS"):
                stack.callback(pool.set_num_threads, pool.num_threads)
                pool.set_num_threads(count)
        yield


def size_threads(cpus: float | None) -> None:
    """For good, in a new worker. Ray has sized OpenMP's pool, and with it those of BLAS."""
    if cpus is not None:
        os.environ.update(thread_variables(cpus))
        numba.config.reload_config()


def _is_count(text: str) -> bool:
    return text.isdecimal() and int(text) > 0
