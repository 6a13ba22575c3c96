"""Functions that need time, threads or memory. They meet through files, and not by the clock."""

import os
import signal
import time
from pathlib import Path

PATIENCE = 60


def await_file(path):
    deadline = time.monotonic() + PATIENCE
    while not path.exists():
        assert time.monotonic() < deadline, f"{path.name} never came"
        time.sleep(0.02)


def blocking(folder: str, n: int, blocker: int):
    """One trial ends only once the driver has the result of every other."""
    with Path(folder, "calls").open("a") as calls:
        calls.write(f"{n}\n")
    if n == blocker:
        await_file(Path(folder, "released"))
    return {"square": n * n}


def surroundings():
    import numba
    import threadpoolctl

    pools = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
    seen = {name: os.environ.get(name, "") for name in ("MKL_NUM_THREADS", "CUDA_VISIBLE_DEVICES")}
    os.environ["CUDA_VISIBLE_DEVICES"] = "changed"
    return {"blas": max(pools), "numba": numba.get_num_threads(), **seen}


def jealous(folder: str, name: str):
    """Killed, as by the kernel, whenever the other is at work too. At first, they always meet."""
    own, other = (Path(folder, each) for each in (name, "ab".replace(name, "")))
    if not Path(folder, "met").exists():
        own.touch()
        await_file(other)
        Path(folder, "met").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    own.with_suffix(".busy").touch()
    time.sleep(0.3)
    had_company = other.with_suffix(".busy").exists()
    own.with_suffix(".busy").unlink()
    return {"had_company": had_company}


def hungry(megabytes: int):
    held = b"x" * (megabytes * 10**6)
    time.sleep(4)
    return len(held) / 10**6


def lasting(folder: str, n: int):
    """The first outlasts all others, and those wait until the test has seen the cluster grow."""
    import ray

    Path(folder, f"on-{ray.get_runtime_context().get_node_id()}").touch()
    await_file(Path(folder, "shrunk" if n == 0 else "grown"))
    return {"n": n, "gpu": os.environ["CUDA_VISIBLE_DEVICES"]}
