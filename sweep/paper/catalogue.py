"""All studies, by the name of their file in conf/experiment."""

from collections.abc import Sequence

from engine.naming import suggest
from sweep.errors import InputError
from sweep.paper import (
    baseline,
    distribution,
    earlier,
    placement,
    policies,
    suppliers,
    survey,
    tuning,
)

_MODULES = (tuning, baseline, policies, suppliers, earlier, placement, distribution, survey)
STUDIES = {name: study for module in _MODULES for name, study in module.STUDIES.items()}


def choose_studies(words: Sequence[str]) -> list[str]:
    names = {alias: name for name, study in STUDIES.items() for alias in (name, *study.aliases)}
    for word in words:
        if word not in names:
            raise InputError(f"no study '{word}'. {suggest(word, names)} See sweep paper --help.")
    chosen = [names[word] for word in words] or [n for n, study in STUDIES.items() if study.default]
    return list(dict.fromkeys(chosen))
