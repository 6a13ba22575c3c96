"""Datasets of made-up fitness."""

from sweep.analysis.dataset import Dataset
from sweep.core.manifest import Manifest
from sweep.core.result import Result


def dataset(*cells):
    """From pairs of settings and a fitness for each replicate."""
    results = []
    for cell, (settings, values) in enumerate(cells):
        for number, value in enumerate(values):
            metrics = {"fitness": float(value), "evaluations": 1}
            identity = (f"{cell}/{number}", str(cell), "", number, settings)
            results.append(Result(*identity, "finished", 0, metrics))
    return Dataset("made up", Manifest(), results)


def setting(name, nodes=10, **others):
    return {"network.nodes": nodes, "algorithm": name} | others


def search(points, settings=None, replicate=0, run=0, **metrics):
    """A trial that improved at these evaluations and fitnesses. Without any, it failed."""
    identity = (f"{settings}/{replicate}/{run}", str(settings), "", replicate, settings or {})
    if not points:
        return Result(*identity, "failed", 0, error="It broke.", run=run)
    metrics = {"fitness": points[-1][1], "evaluations": 100, "steps": 9, "seconds": 1} | metrics
    curve = [(step, *point) for step, point in enumerate(points)]
    return Result(*identity, "finished", 0, metrics, curve=curve, run=run)
