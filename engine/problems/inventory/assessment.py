"""What a planner wants to know about a set of levels."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Columns, Outcome
from engine.problems.inventory.model import Model
from engine.problems.inventory.network import Network
from engine.problems.inventory.objective import Scoring, score
from engine.problems.inventory.simulator import closing_stock, simulate

# How far below its target a hold-out fill rate may fall by chance.
HOLDOUT_TOLERANCE = 0.003
_MOST_TRACED = 7


def measure(model: Model, levels: Floats, prefix: str = "") -> Outcome:
    """Cost and fill rate: in all as metrics, and by node as the table `nodes`."""
    (cost,), (lost,) = simulate(model, levels[np.newaxis], True)
    costs = _kinds_of_cost(model, levels, cost / model.scenarios)
    totals = {name: values.sum() for name, values in costs.items()}
    totals["fill_rate"] = _fill_rate(lost.sum(), model.demanded.sum())
    by_node = costs | {"fill_rate": _fill_rate(lost, model.demanded)}
    return Outcome(
        {prefix + name: float(value) for name, value in totals.items()},
        {"nodes": {prefix + name: values.tolist() for name, values in by_node.items()}},
    )


def _kinds_of_cost(model: Model, levels: Floats, total: Floats) -> dict[str, Floats]:
    """The simulator adds them all up. Each is found by pricing the others at nothing."""
    given = model.extensions
    if given is None or not (given.order_cost.any() or given.backorder_cost):
        return {"holding_cost": total}
    free = given._replace(order_cost=0 * given.order_cost, backorder_cost=0.0)
    unheld = model._replace(holding_cost=0 * model.holding_cost)
    models = {
        "holding_cost": model._replace(extensions=free),
        "ordering_cost": unheld._replace(extensions=free._replace(order_cost=given.order_cost)),
        "waiting_cost": unheld._replace(extensions=given._replace(order_cost=free.order_cost)),
    }
    costs = {name: simulate(each, levels[np.newaxis], True)[0][0] for name, each in models.items()}
    return {name: cost / model.scenarios for name, cost in costs.items()} | {"total_cost": total}


def _fill_rate(lost: Floats, demanded: Floats) -> Floats:
    return np.maximum(1 - lost / np.where(demanded > 0, demanded, 1.0), 0.0)


def stock_over_time(model: Model, levels: Floats, names: Sequence[str]) -> Columns:
    """In the first scenario: in all, and at the nodes that hold the most. Warm-up is negative."""
    stock = closing_stock(model, levels)
    largest = np.argsort(-stock.sum(axis=0), kind="stable")[:_MOST_TRACED]
    periods = list(range(-model.warmup, len(stock) - model.warmup))
    by_node = {f"at {names[node]}": stock[:, node].tolist() for node in largest}
    return {"period": periods, "in all": stock.sum(axis=1).tolist(), **by_node}


def price_of_service(scoring: Scoring, levels: Floats, upper: Floats) -> Columns:
    """Cost at the fill rates around the levels' own, reached by scaling all of them alike.

    At an optimum, every direction has the same marginal cost. Further off, this overstates it.
    """
    spread = np.geomspace(0.004, 1, 16)
    factors = np.concatenate([1 - 0.5 * spread[::-2], [1], 1 + 1.5 * spread])
    _, cost, unmet = score(scoring, np.minimum(factors[:, None] * levels, upper)).T
    fill = np.maximum.accumulate(1 - unmet)
    own_percent = round(100 * (1 - unmet[factors == 1][0]))
    points: list[float] = list(range(max(own_percent - 3, 1), min(own_percent + 6, 100)))
    if own_percent > 93:
        points += [99.5, 99.9]
    rates = np.array([point / 100 for point in points if fill[0] <= point / 100 <= fill[-1]])
    # Cost is close to linear in the logarithm of unmet demand.
    costs = np.interp(-np.log(1 - rates), -np.log(np.maximum(1 - fill, 1e-9)), cost)
    per_point = [None, *(np.diff(costs) / np.diff(100 * rates)).tolist()][: len(rates)]
    return {
        "fill_rate": rates.tolist(),
        "holding_cost": costs.tolist(),
        "cost_per_point": per_point,
    }


def missed_target(scoring: Scoring, network: Network, upper: Floats, measured: Outcome) -> str:
    """Why levels do not meet the service objective."""
    fitness, _, unmet = score(scoring, upper[np.newaxis])[0]
    nodes = measured.tables["nodes"]
    reached = f"These levels give {measured.metrics['fill_rate']:.2%}"
    short = np.flatnonzero(np.array(nodes["fill_rate"][: len(scoring.floors)]) < scoring.floors)
    if len(short):
        names = ", ".join(nodes["node"][node] for node in short[:10])
        reached += f", and miss the floor at {len(short)} of the nodes ({names})"
    if fitness >= 0:
        return f"The target is not met, though higher levels would meet it. {reached}."
    verdict = "is unreachable"
    if contested := _contested(scoring.model, network):
        # Lower levels at one buyer could leave more for another, so the corner proves nothing.
        verdict = f"seems unreachable, unless {contested[0]} shares out its stock otherwise"
    return (
        f"The target {verdict}: it is missed even with every level as high as capacities allow, "
        f"where the fill rate is {1 - unmet:.2%}. {reached}. Raise capacities, or lower the target."
    )


def _contested(model: Model, network: Network) -> list[str]:
    """The nodes with a capacity that supply several buyers, or a buyer and their own customers."""
    claims = np.diff(network.between_nodes.indptr) + (model.demanded > 0)
    contested = (claims > 1) & np.isfinite(network.capacity)
    return [network.nodes[node] for node in np.flatnonzero(contested)]


def missed_holdout(target: float, fill_rate: float, searched: Model, held_out: Model) -> str:
    """Why levels that meet the target may miss it on other demand."""
    before, after = (model.demanded.sum() / model.scenarios for model in (searched, held_out))
    change = f"{after / before - 1:+.1%}" if before else "new"
    return (
        f"The hold-out misses the target: {fill_rate:.2%} against {target:.2%}. Its mean demand is "
        f"{change} on what the search saw. A trend, a season or a shift between nodes can do this, "
        "and so can chance, if the history is short or the scenarios few. Consider a higher target."
    )
