"""The README's small grid, as a newcomer runs it and runs it again."""

import tempfile
from collections.abc import Iterator

from scripts.benchmark.measuring import Measurement, medians
from scripts.benchmark.volume import command

GRID = ["run", "network.nodes=10,21", "algorithm.selection=tournament,sus", "replicates=5"]


def three_commands() -> list[float]:
    with tempfile.TemporaryDirectory() as root:
        plain = command(root, *GRID, "executor=serial", "tracking=none", "name=plain")
        return [plain.wall, command(root, *GRID).wall, command(root, *GRID).wall]


def measure() -> Iterator[Measurement]:
    ((plain, default, again),) = medians(three_commands)
    detail = f"{default:.1f} s against {plain:.1f} s; a rerun takes {again:.1f} s"
    name = "The small grid's time, times serial and untracked"
    yield Measurement(name, default / plain, detail, at_most=2)
