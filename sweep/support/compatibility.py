"""What keeps the results and the paused searches of earlier releases usable."""

from collections.abc import Mapping
from typing import Any

# Paused searches are pickles, which name their classes as release 0.1.0 did.
_MOVED_MODULES = {
    "engine.problem": "engine.core.problem",
    "engine.search": "engine.core.search",
    "engine.streams": "engine.core.streams",
    "engine.algorithms.archipelago": "engine.algorithms.ga.island_model",
    "engine.algorithms.evolutionary": "engine.algorithms.ga.population",
    "engine.placement.ga": "engine.problems.placement.ga",
}
_RENAMED_CLASSES = {
    ("engine.algorithms.cmaes", "StrategySearch"): "CMASearch",
    ("engine.algorithms.gradient", "Climb"): "AdamSearch",
}
# These releases wrote their own version in a checkpoint, in place of its format.
CHECKPOINT_FORMATS = {"0.1.0": 1, "0.2.0": 1}
# The sections whose keys competed, before a campaign recorded its own.
COMPETING_SECTIONS = ("algorithm", "islands", "function")
# Release 0.2.0 negated a function's first metric for its fitness only if the name ended so.
_NEGATED_ENDINGS = ("seconds", "evaluations", "cost", "gap", "loss", "error")

# Stored manifests name a packaged problem's input by a hash of these sections' settings too.
NAMED_WITH = {"problem": ("demand", "network")}

_SALES_OPTIONS = (
    *("filter", "header_row", "node", "period", "product", "product_column", "products"),
    *("sign", "totals", "unit_column", "unit_sizes", "unknown_nodes"),
)
_ORDERING_RULES = {
    "network.review_period": 1,
    "network.min_order": 0.0,
    "network.pack_size": 0.0,
    "network.order_cost": 0.0,
    "network.lead_time_std": 0.0,
}
_DISRUPTIONS = {"network.failure_rate": 0.0, "network.shrinkage": 0.0}
_ANSWERS = dict.fromkeys(
    ("network.product_column", "network.ignore_columns", "network.similar_names")
)
_DEPENDENCE = {"demand.correlation": 0.0, "demand.autocorrelation": 0.0, "demand.trend": 0.0}
# Keys that were added later, by a key and its option. Older trials ran at these defaults.
_ADDED: dict[tuple[str, str], dict[str, Any]] = {
    ("problem", "inventory"): {"unmet": "lost"},
    ("network", "mesh"): _ORDERING_RULES,
    ("network", "file"): {
        "network.header_row": None,
        "network.holding_rate": None,
        "network.lead_time_seed": None,
    },
    ("demand", "history"): {f"demand.{name}": None for name in _SALES_OPTIONS}
    | {"demand.stacked": False},
}
# Likewise, but manifests had begun to name inputs by their settings, and those names lack these.
_ADDED_AFTER_NAMES: dict[tuple[str, str], dict[str, Any]] = {
    **{("network", name): _DISRUPTIONS for name in ("mesh", "unrestricted")},
    **{("network", name): _ORDERING_RULES | _DISRUPTIONS for name in ("n1", "n2")},
    ("network", "file"): _ORDERING_RULES | _DISRUPTIONS | _ANSWERS,
    **{("demand", name): _DEPENDENCE for name in ("gamma", "poisson", "normal")},
    ("demand", "history"): {"demand.trend": 0.0}
    | dict.fromkeys(["demand.since", "demand.until", "demand.gaps", "demand.reversals"]),
}


def class_today(module: str, name: str) -> tuple[str, str]:
    return _MOVED_MODULES.get(module, module), _RENAMED_CLASSES.get((module, name), name)


def is_same_target(given: str, today: str) -> bool:
    """Release 0.1.0's option files name the same classes, in modules that have since moved."""
    is_packaged = given.startswith(("engine.", "sweep."))
    return is_packaged and given.rpartition(".")[2] == today.rpartition(".")[2]


def fitness_source(settings: Mapping[str, Any], metrics: Mapping[str, float]) -> str | None:
    """The metric that a fitness stands for, in a row that does not say. A zero could be any."""
    if "function" not in settings:
        return "fitness"
    if not (fitness := metrics.get("fitness")):
        return None
    for name in sorted(metrics.keys() - {"fitness", "seconds", "evaluations", "steps"}):
        if fitness == (-metrics[name] if name.endswith(_NEGATED_ENDINGS) else metrics[name]):
            return name
    return "fitness"


def with_added_keys(stored: dict[str, Any]) -> dict[str, Any]:
    """Without them, old and new trials of one instance would seem to be of two."""
    added = _added_to(stored, _ADDED)
    if stored.get("problem") == "inventory":
        added |= _added_to(stored, _ADDED_AFTER_NAMES)
    if stored.get("problem") == "placement" and stored.get("problem.path"):
        added["problem.random_times"] = False
    lacking = {key: value for key, value in added.items() if key not in stored}
    return stored | lacking if lacking else stored


def as_named(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys at their defaults that would give a stored input another name."""
    added = _added_to(settings, _ADDED_AFTER_NAMES)
    return {key: value for key, value in settings.items() if (key, value) not in added.items()}


def _added_to(
    settings: Mapping[str, Any], table: Mapping[tuple[str, str], dict[str, Any]]
) -> dict[str, Any]:
    added: dict[str, Any] = {}
    for (key, option), defaults in table.items():
        if settings.get(key) == option:
            added |= defaults
    return added
