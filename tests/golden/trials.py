"""A tiny trial of every kind."""

import tempfile

import sweep
from tests.golden.pins import FOLDER

INVENTORY = "network.nodes=4 horizon=12 holdout=3 objective.phi=5"
GA = f"{INVENTORY} algorithm.generations=25"
OWN_NETWORK = "network=file network.path=INPUTS/links.csv"
HISTORY = f"{OWN_NETWORK} demand=history demand.path=INPUTS/sales.csv"
PLACEMENT = "problem=placement problem.stages=12"
DISTRIBUTION = "problem=distribution problem.consumers=4"
ISLANDS = f"{GA} islands.count=3 islands.interval=4"

OPERATORS = {
    "selection": ["tournament", "roulette", "sus", "rank"],
    "crossover": ["one_point", "two_point", "k_point", "uniform", "blend", "sbx"],
    "mutation": ["uniform", "gaussian", "polynomial"],
}
CASES = [
    "problem=inventory",
    *(f"{GA} algorithm={name}" for name in ["cga", "cga_small", "cga_large", "basic_ga"]),
    *(f"{GA} algorithm={name}" for name in ["tuned_ga", "nsga2", "monte_carlo"]),
    *(f"{GA} algorithm.{role}={name}" for role, names in OPERATORS.items() for name in names),
    f"{GA} algorithm.elites=0 algorithm.crossover_rate=0.5",
    f"{INVENTORY} algorithm.patience=5",
    f"{INVENTORY} algorithm=cmaes algorithm.evaluations=80",
    f"{INVENTORY} algorithm=cmaes algorithm.evaluations=80 algorithm.diagonal=true",
    f"{INVENTORY} algorithm=gradient algorithm.steps=20",
    "network=n1 holdout=3 algorithm=full_search algorithm.delta=25",
    *(f"{ISLANDS} islands.topology={name}" for name in ["ring", "full", "random"]),
    *(f"{ISLANDS} islands.replace={name}" for name in ["random", "worse"]),
    f"{ISLANDS} islands.mutation=uniform+gaussian",
    *(f"{GA} policy={name}" for name in ["out", "nout"]),
    *(f"{GA} demand={name}" for name in ["gamma", "poisson", "normal"]),
    f"{GA} network=mesh policy=nout network.cyclic=true network.preparation=1",
    f"{GA} network=unrestricted policy=nout",
    *(f"{GA} network={name}" for name in ["serial", "tree", "scale_free"]),
    f"{GA} demand.correlation=0.5 demand.autocorrelation=0.5 demand.trend=0.5",
    f"{GA} network.failure_rate=0.1 network.shrinkage=0.02 network.count_period=7 scenarios=3",
    f"{GA} objective=weighted objective.round_fill_rate=true warmup=3 scenarios=5 seed=7",
    "network=n2 holdout=3 algorithm.generations=25",
    "network.nodes=4 objective=service scenarios=16 holdout=16 algorithm=gradient",
    f"{OWN_NETWORK} network.nodes_path=INPUTS/nodes.csv holdout=3 algorithm.generations=25",
    f"{HISTORY} scenarios=3 holdout=3 algorithm.generations=25",
    f"{PLACEMENT} algorithm=placement_ga algorithm.generations=20 algorithm.restart_every=8",
    f"{PLACEMENT} algorithm=iterative_lp problem.capacities=true",
    f"{PLACEMENT} algorithm=exact",
    f"{PLACEMENT} algorithm=cga algorithm.generations=25",
    "problem=placement problem.path=INPUTS/stages.csv problem.arcs_path=INPUTS/arcs.csv "
    "algorithm=exact",
    f"{DISTRIBUTION} algorithm=grouped_ga algorithm.generations=20",
    f"{DISTRIBUTION} algorithm=basic_ga algorithm.generations=20",
    f"{DISTRIBUTION} algorithm=exact",
    "problem=distribution problem.path=INPUTS/sites.csv problem.arcs_path=INPUTS/routes.csv "
    "algorithm=exact",
    "INPUTS/own_code.yaml",
    "INPUTS/own_algorithm.yaml",
    f"{GA} network.review_period=3 network.min_order=80 network.pack_size=12 network.order_cost=9",
    f"{GA} network.lead_time_std=1 unmet=backorder backorder_cost=2 policy=nout scenarios=20",
    f"{HISTORY} objective=service scenarios=3 holdout=3 algorithm.generations=25",
    "problem=placement problem.path=INPUTS/random_stages.csv problem.random_times=true "
    "problem.arcs_path=INPUTS/random_arcs.csv algorithm=exact",
    f"plan {HISTORY}",
    *(f"{GA} algorithm=de algorithm.variant={name}" for name in ["classic", "jde"]),
    f"{GA} algorithm=pso",
    *(f"{ISLANDS} algorithm={name} algorithm.population=6" for name in ["de", "pso"]),
]
MEASURES = [
    *("fitness", "evaluations", "steps", "solution", "hypervolume", "cost", "bound"),
    *("holding_cost", "fill_rate", "holdout_holding_cost", "holdout_fill_rate"),
    *("backtest_fill_rate", "mean_stock"),
]


def words(case):
    given = [word.replace("INPUTS", str(FOLDER / "inputs")) for word in case.split()]
    return [*given, "executor=serial", "tracking=none"]


def run(case):
    """The trial's id, and its result."""
    with tempfile.TemporaryDirectory() as root:
        command = sweep.plan if case.startswith("plan ") else sweep.run
        command(*words(case.removeprefix("plan ")), f"root={root}", "name=case")
        (row,) = sweep.load("case", root).to_pylist()
    assert row["status"] == "finished", row["error"]
    return {"trial": row["trial"]} | {name: row[name] for name in MEASURES if name in row}
