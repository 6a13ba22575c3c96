"""Which keys apply, and errors for those that do not."""

from collections.abc import Collection, Iterator, Mapping

from engine.core.spelling import nearest, suggest
from sweep.config.grid import GivenValue
from sweep.config.groups import ConfigSection, compose, groups
from sweep.support.errors import InputError

_HYDRAS_KEYS = {
    ("hydra.run", "hydra.sweep.", "hydra.output_subdir"): "Set root=DIR, and name=NAME within it.",
    ("hydra/launcher", "hydra.launcher"): "Set executor=ray, and executor.workers=N.",
    ("hydra/sweeper", "hydra.sweeper"): "Use sweep tune with tune.budget=N, or samples=N.",
    ("hydra.job.name",): "Set name=NAME.",
    ("hydra.", "hydra/"): "Remove it.",
}


def keys_under(section: str, sections: Mapping[str, ConfigSection]) -> Iterator[str]:
    """A section's keys, and those of the sections that it contains."""
    yield from sections[section].keys()
    for inner in sections[section].settings.sections:
        yield from keys_under(inner, sections)


def stray_key(key: str, given: GivenValue, in_use: Collection[str]) -> InputError:
    """Why no cell takes `key`: it belongs to another option, or to none."""
    for start, instead in _HYDRAS_KEYS.items():
        if key.startswith(start):
            return InputError(f"{given.origin}{key} is Hydra's own, and has no effect. {instead}")
    kind, _, name = key.partition(".")
    if kind == "program" and kind in in_use:
        own = [known for known in in_use if known.startswith("program.")]
        if name == "seed":
            return InputError(f"{given.origin}{{seed}} is filled for you. Set seed or replicates.")
        advice = f"Add {{{name}}} to it. {suggest(key, own) if own else ''}".strip()
        return InputError(f"{given.origin}{key} has no placeholder in the command. {advice}")
    if key == "function.instance" and "instances" in in_use:
        return InputError("instances fills the parameter instance. Add one to the function.")
    if key.startswith("function.") and "function" in in_use:
        own = [known for known in in_use if known.startswith("function.")]
        advice = suggest(key, own) if own else "Name each parameter in its signature."
        return InputError(f"{given.origin}no key '{key}' among the function's parameters. {advice}")
    owners = _owners()
    if key in owners:
        choices = " or ".join(_options_to_add(key, owners[key], in_use))
        return InputError(
            f"{given.origin}{key} applies to no cell of this grid. Remove it, or add {choices}."
        )
    known_keys = [*in_use, *owners]
    # The section may be the wrong one, as in ga.population.
    meant = key if nearest(key, known_keys) else key.rpartition(".")[2]
    advice = suggest(meant, known_keys, "sweep run --help lists the main keys.")
    return InputError(f"{given.origin}no key '{key}'. {advice}")


def all_keys() -> list[str]:
    """Of every option."""
    sections = compose(())
    return sorted({*_owners(), *(key for name in sections for key in sections[name].keys())})  # noqa: SIM118


def _owners() -> dict[str, dict[str, list[str]]]:
    """For each key and then each group, the options that bring the key along."""
    owners: dict[str, dict[str, list[str]]] = {}
    for group, options in groups().items():
        if group == "experiment":
            continue
        for option in options:
            for key in keys_under(group, compose(((group, option),))):
                owners.setdefault(key, {}).setdefault(group, []).append(f"{group}={option}")
    return owners


def _options_to_add(key: str, owners: dict[str, list[str]], in_use: Collection[str]) -> list[str]:
    section = key.partition(".")[0]
    if section in in_use and section in owners:
        return owners[section]
    # A group that the grid lacks altogether comes with another problem or algorithm.
    bringing = [f"problem={each}" for each in groups()["problem"] if section in _sections_of(each)]
    return owners.get("problem") or owners.get("algorithm") or bringing


def _sections_of(problem: str) -> Collection[str]:
    return compose((("problem", problem),))
