"""Keys that release 0.1.0 did not have. Its trials ran as if each were at its default."""

from sweep.core.trial import Scalar

_SALES_OPTIONS = (
    *("filter", "header_row", "node", "period", "product", "product_column", "products"),
    *("sign", "totals", "unit_column", "unit_sizes", "unknown_nodes"),
)
# By a key and its option.
_ADDED: dict[tuple[str, str], dict[str, Scalar]] = {
    ("problem", "inventory"): {"unmet": "lost"},
    ("network", "mesh"): {
        "network.review_period": 1,
        "network.min_order": 0.0,
        "network.pack_size": 0.0,
        "network.order_cost": 0.0,
        "network.lead_time_std": 0.0,
    },
    ("network", "file"): {"network.header_row": None, "network.holding_rate": None},
    ("demand", "history"): {f"demand.{name}": None for name in _SALES_OPTIONS},
}


def with_added_keys(stored: dict[str, Scalar]) -> dict[str, Scalar]:
    """Without them, old and new trials of one instance would seem to be of two."""
    added: dict[str, Scalar] = {}
    for (key, option), defaults in _ADDED.items():
        if stored.get(key) == option:
            added |= defaults
    if stored.get("problem") == "placement" and stored.get("problem.path"):
        added["problem.random_times"] = False
    lacking = {key: value for key, value in added.items() if key not in stored}
    return stored | lacking if lacking else stored
