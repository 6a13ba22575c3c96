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
