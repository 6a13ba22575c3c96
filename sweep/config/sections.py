"""The sections that a grid point has, given the options that it chooses."""

from engine import Algorithm, ProblemSettings
from engine.core.spelling import suggest
from sweep.config.function import Seeds, parameters_of
from sweep.config.grid import GivenValue, Point
from sweep.config.groups import ConfigSection, compose, groups
from sweep.core import user_code
from sweep.core.trial import show

# The groups that also take a user's own class.
_EXTENSIBLE = {"problem": ProblemSettings, "algorithm": Algorithm}
Sections = dict[str, ConfigSection]


class SectionCache:
    """Composes once for each combination of options."""

    def __init__(self) -> None:
        self._groups = ["function", *(group for group in groups() if group != "experiment")]
        self.known: dict[tuple[tuple[str, GivenValue], ...], Sections] = {}

    def of(self, point: Point) -> Sections:
        chosen = tuple((group, point[group]) for group in self._groups if group in point)
        if chosen not in self.known:
            self.known[chosen] = _compose(dict(chosen))
        return self.known[chosen]


def _compose(chosen: Point, without_problem: bool = False) -> Sections:
    if "function" in chosen:
        return _function_sections(chosen)
    users_own: Sections = {}
    options: dict[str, str | None] = {"problem": None} if without_problem else {}
    for group, given in chosen.items():
        if show(given.value) in groups()[group]:
            options[group] = show(given.value)
        else:
            options[group], users_own[group] = None, _users_section(group, given)
    return compose(tuple(options.items())) | users_own


def _function_sections(chosen: Point) -> Sections:
    given = chosen["function"]
    option = show(given.value)
    try:
        if chosen.keys() & _EXTENSIBLE.keys():
            raise ValueError("a function is both problem and algorithm. Leave those two out")
        if not user_code.is_reference(option):
            raise ValueError("write module.name, or give the function itself in a dict")
        function, code = user_code.load(option, *given.folders)
        section = ConfigSection("function", option, parameters_of(function), {}, code)
    except ValueError as error:
        raise given.error("function", str(error)) from None
    others = _compose({group: each for group, each in chosen.items() if group != "function"}, True)
    return others | {"problem": ConfigSection("problem", None, Seeds, {}), "algorithm": section}


def _users_section(group: str, given: GivenValue) -> ConfigSection:
    option, base = show(given.value), _EXTENSIBLE.get(group)
    try:
        if base is None or not user_code.is_reference(option):
            raise ValueError(f"no such {group}. {suggest(option, groups()[group])}")
        settings, code = user_code.load(option, *given.folders)
        if not (isinstance(settings, type) and issubclass(settings, base)):
            hint = "" if isinstance(settings, type) else ". For a plain function, use function="
            raise ValueError(f"it must be a subclass of engine.{base.__name__}{hint}")
        if missing := getattr(settings, "__abstractmethods__", None):
            raise ValueError(f"it must define {' and '.join(sorted(missing))}")
    except ValueError as error:
        raise given.error(group, str(error)) from None
    return ConfigSection(group, option, settings, {}, code)
