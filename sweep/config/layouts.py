"""The sections that a grid point has, given the options that it chooses."""

from engine import Algorithm, ProblemSettings
from engine.core.spelling import suggest
from sweep.config.grid import Given, Point
from sweep.config.groups import Part, compose, groups
from sweep.core import user_code
from sweep.core.trial import show

# The groups that also take a user's own class.
_EXTENSIBLE = {"problem": ProblemSettings, "algorithm": Algorithm}
Layout = dict[str, Part]


class Layouts:
    """Composes once for each combination of options."""

    def __init__(self) -> None:
        self._groups = [group for group in groups() if group != "experiment"]
        self.known: dict[tuple[tuple[str, Given], ...], Layout] = {}

    def of(self, point: Point) -> Layout:
        chosen = tuple((group, point[group]) for group in self._groups if group in point)
        if chosen not in self.known:
            own = {group: _own_part(group, given) for group, given in chosen}
            choices = tuple((group, None if own[group] else show(g.value)) for group, g in chosen)
            self.known[chosen] = compose(choices) | {g: part for g, part in own.items() if part}
        return self.known[chosen]


def _own_part(group: str, given: Given) -> Part | None:
    """The part for a user's class, or None for a packaged option."""
    option, base = show(given.value), _EXTENSIBLE.get(group)
    try:
        if option in groups()[group]:
            return None
        if base is None or not user_code.is_reference(option):
            raise ValueError(f"no such {group}. {suggest(option, groups()[group])}")
        settings, code = user_code.load(option, given.folder)
        if not (isinstance(settings, type) and issubclass(settings, base)):
            raise ValueError(f"it must be a subclass of engine.{base.__name__}")
        if missing := getattr(settings, "__abstractmethods__", None):
            raise ValueError(f"it must define {' and '.join(sorted(missing))}")
    except ValueError as error:
        raise given.error(group, str(error)) from None
    return Part(group, option, settings, {}, code)
