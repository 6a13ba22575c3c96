"""Which of a campaign's settings the others are compared with."""

from collections.abc import Mapping

from engine.core.spelling import suggest
from sweep.analysis.dataset import CellResults, Dataset
from sweep.campaigns.filters import same_value, wanted_values
from sweep.config.defaults import packaged_defaults
from sweep.core.manifest import Defaults
from sweep.core.trial import Scalar, show
from sweep.reports.versus import Baseline
from sweep.support.errors import InputError
from sweep.support.wording import listing


def choose_baseline(data: Dataset, given: Mapping[str, str]) -> Baseline | None:
    """The setting that has the given values, and the defaults where those leave a choice."""
    cells = data.cells
    for key, text in given.items():
        cells = _having(data, cells, key, text)
    if not data.setting_axes:
        if given:
            raise InputError("--baseline: these trials have one setting, so none can be compared.")
        return None
    defaults = _defaults(data)
    candidates = list({data.setting_of(cell): cell for cell in cells}.values())
    open_keys = [key for key in data.setting_axes if len({each[key] for each in candidates}) > 1]
    if not given:
        open_keys = data.setting_axes
    fitting = [cell for cell in candidates if _is_default(cell, open_keys, defaults)]
    if len(fitting) == 1:
        (cell,) = fitting
        values = {key: cell[key] for key in data.setting_axes if key in cell.settings}
        return Baseline(values, _is_default(cell, data.setting_axes, defaults))
    if given:
        key = open_keys[0]
        raise InputError(
            f"--baseline fits {len(candidates):,} settings, which differ in {listing(open_keys)}. "
            f"Name one: add --baseline {key}=VALUE, with one of {_values(candidates, key)}."
        )
    return None


def _having(data: Dataset, cells: list[CellResults], key: str, text: str) -> list[CellResults]:
    option, roles = f"--baseline {key}={text}", data.manifest.roles
    known = dict.fromkeys(key for cell in data.cells for key in cell.settings)
    if key not in known:
        advice = suggest(key, known, suggest(key, data.setting_axes or known))
        raise InputError(f"{option}: no trial has the key '{key}'. {advice}")
    if not roles.competes(key):
        raise InputError(
            f"{option}: {key} says what the instance is, and settings are compared within an "
            f"instance. The keys that compete here: {listing(data.setting_axes) or 'none'}. "
            f"To report on that instance alone, write {key}={text} without --baseline."
        )
    applying = [cell for cell in cells if key in cell.settings]
    # A text may itself hold commas, or look like a number.
    if exact := [cell for cell in applying if show(cell[key]) == text]:
        return exact
    wanted = wanted_values(key, text)
    if len(wanted) != 1:
        raise InputError(f"{option}: a baseline is one setting. Give {key} one value.")
    if found := [cell for cell in applying if same_value(key, cell[key], wanted[0])]:
        return found
    among = "no setting" if cells is data.cells else "no setting that fits the other keys"
    raise InputError(f"{option}: {among} has it. The values there are: {_values(cells, key)}.")


def _values(cells: list[CellResults], key: str) -> str:
    return listing(dict.fromkeys(show(c[key]) for c in cells if key in c.settings)) or "none"


def _defaults(data: Dataset) -> Defaults:
    """Releases 0.1.0 and 0.2.0 recorded none."""
    recorded = data.manifest.defaults
    older = [
        each.settings for each in data.cells if f"algorithm={each['algorithm']}" not in recorded
    ]
    return packaged_defaults(older, data.manifest.roles) | recorded


def _is_default(cell: CellResults, keys: list[str], defaults: Defaults) -> bool:
    usual: dict[str, Scalar] = {}
    for choice, values in defaults.items():
        group, _, option = choice.partition("=")
        if not choice or cell[group] == option:
            usual |= values
    applying = (key for key in keys if key in cell.settings)
    return all(key in usual and same_value(key, cell[key], usual[key]) for key in applying)
