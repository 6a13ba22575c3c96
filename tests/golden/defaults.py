"""Every config key with its default, and every option that a group offers."""

import json
from pkgutil import resolve_name

import yaml

from tests.golden.pins import ROOT

CONF = ROOT / "conf"


def options():
    """Such as ("demand", "poisson")."""
    return sorted((path.parent.name, path.stem) for path in CONF.glob("*/*.yaml"))


def defaults():
    """By place and key, such as "demand=poisson: demand.mean"."""
    config = yaml.safe_load((CONF / "config.yaml").read_text())
    found = _chosen_options("campaign", config.pop("defaults"))
    for section, presets in config.items():
        found |= _section("campaign", section, presets)
    for group, option in options():
        place = f"{group}={option}"
        found[place] = "offered"
        if group == "experiment":
            continue
        contents = yaml.safe_load((CONF / group / f"{option}.yaml").read_text())
        found |= _chosen_options(place, contents.pop("defaults", []))
        found |= _section(place, group, contents.get(group, contents))
    return json.loads(json.dumps(found))


def _chosen_options(place, entries):
    found = {}
    for entry in entries:
        if entry != "_self_":
            ((group, option),) = entry.items()
            found[f"{place}: {group.rpartition('/')[2]}"] = option
    return found


def _section(place, section, presets):
    settings = resolve_name(presets["_target_"])
    prefix = getattr(settings, "prefix", f"{section}.")
    found = {}
    for name, field in settings.model_fields.items():
        if name not in settings.sections:
            default = "required" if field.is_required() else field.default
            found[f"{place}: {prefix}{name}"] = presets.get(name, default)
    return found
