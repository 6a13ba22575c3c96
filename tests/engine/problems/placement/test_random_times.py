import itertools
import math
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import sweep
from engine.problems.placement.random_times import RandomTime, Throughput, stock
from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import LOCAL, write

Z = NormalDist().inv_cdf(0.95)


@pytest.mark.parametrize(
    "time", [RandomTime(9, 0, ((4, 0.5), (12, 0.3), (17, 0.2))), RandomTime(10, 2.5)]
)
@pytest.mark.parametrize("allowed", [0, 8, 13])
def test_the_formula_against_one_simulated_stage(time, allowed):
    """Its safety stock is z deviations of the demand in the shortfall, and early goods wait."""
    rng, count = np.random.default_rng(0), 400_000
    if time.points:
        times = rng.choice([each for each, _ in time.points], count, p=[p for _, p in time.points])
    else:
        times = rng.normal(time.mean, time.deviation, count)
    shortfall = np.maximum(times - allowed, 0)
    exposed = rng.normal(20 * shortfall, 6 * np.sqrt(shortfall))
    simulated = Z * exposed.std() + 20 * np.maximum(allowed - times, 0).mean()
    assert stock(time, Throughput(20, Z * 6, Z), np.array([allowed])) == approx(
        [simulated], rel=0.01
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_solvers_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    costs, short, chance = (
        rng.integers(1, 40, 4),
        rng.integers(0, 3, 4),
        rng.integers(1, 10, 4) / 10,
    )
    long, deadline = short + rng.integers(0, 5, 4), int(rng.integers(8))
    suppliers, mean, std = [[], [], [0, 1], [2]], int(rng.integers(1, 60)), 5
    lines = [
        f"s{n},{costs[n]},{short[n]},{short[n]},{chance[n]},{long[n]},{1 - chance[n]:.1f},"
        + (f"{mean},{std},{deadline}" if n == 3 else ",,")
        for n in range(4)
    ]
    header = "stage,cost,time,time_1_v,time_1_p,time_2_v,time_2_p,demand_mean,demand_std,deadline"
    write("stages.csv", "\n".join([header, *lines]))
    write("arcs.csv", "from,to\ns0,s2\ns1,s2\ns2,s3")
    values = [costs[0], costs[1], costs[:3].sum(), costs.sum()]

    def cost(promised):
        total = 0.0
        for n in range(4):
            allowed = promised[n] - max((promised[each] for each in suppliers[n]), default=0)
            if allowed > long[n]:
                return math.inf
            late, odds = (
                np.array([short[n], long[n]]) - allowed,
                np.array([chance[n], 1 - chance[n]]),
            )
            first, second = np.maximum(late, 0) @ odds, np.maximum(late, 0) ** 2 @ odds
            safety = Z * math.sqrt(first * std**2 + mean**2 * max(second - first**2, 0))
            total += 0.35 * values[n] * (safety + mean * np.maximum(-late, 0) @ odds)
        return total

    least = min(map(cost, itertools.product(range(7), range(7), range(13), range(deadline + 1))))
    files = ["problem=placement", "problem.path=stages.csv", "problem.arcs_path=arcs.csv"]
    rows = sweep.run(
        *files,
        "problem.random_times=true",
        "algorithm=exact,placement_ga",
        "algorithm.generations=60",
        *LOCAL,
    )
    assert rows["cost"].to_pylist() == approx([least, least], abs=1e-4)
    assert list(map(cost, rows["solution"].to_pylist())) == approx([least, least], abs=1e-4)


def test_both_forms_of_the_real_chains_have_the_same_random_times(outside_data):
    folder = outside_data / "willems-2008"
    words = ["problem=placement", "problem.chain=1", "problem.random_times=true"]
    graphs = [
        schedule_campaign([*words, f"problem.path={path}"]).trials[0].build().graph
        for path in (folder, next(folder.glob("*.xlsx")))
    ]
    assert len(graphs[0].curves) > 1 and graphs[0].curves == approx(graphs[1].curves)
