"""All studies, by the name of their file in conf/experiment."""

from collections.abc import Sequence
from importlib import import_module

from engine.core.spelling import suggest
from sweep.studies.registry import PAPERS
from sweep.studies.study import Study
from sweep.support.errors import InputError

STUDIES: dict[str, Study] = {}
for paper in PAPERS:
    STUDIES |= import_module(f"{paper.package}.studies").STUDIES


def choose_studies(words: Sequence[str]) -> list[str]:
    """The studies that the words name. Without any words, those that run by default."""
    if not words:
        return [name for name, study in STUDIES.items() if study.default]
    names = {alias: name for name, study in STUDIES.items() for alias in (name, *study.aliases)}
    for word in words:
        if word not in names:
            raise InputError(f"no study '{word}'. {suggest(word, names)} See sweep paper --help.")
    return list(dict.fromkeys(names[word] for word in words))
