import numpy as np
from pytest import approx

from sweep.analysis.influence import influence
from tests.sweep.analysis.made_up import dataset, setting

REPLICATES = np.array([0.0, 3.0, 1.0])


def effects(*cells):
    return {key: each.effect.mean for key, each in influence(dataset(*cells)).items()}


def ga(nodes=10, **changed):
    keys = {"selection": "tournament", "crossover": "two", "rate": 0.15} | changed
    return setting("ga", nodes, **{f"algorithm.{key}": value for key, value in keys.items()})


def test_one_key_at_a_time_a_disaster_in_one_key_does_not_leak_into_the_others():
    losses = [({}, 0), ({"selection": "sus"}, 0.025), ({"crossover": "one"}, 0.003)]
    losses += [({"rate": 0}, 0.25), ({"rate": 0.05}, -0.01)]
    cells = [(ga(n, **keys), REPLICATES + n - loss) for n in (5, 21) for keys, loss in losses]
    found = influence(dataset(*cells))
    assert [(key, each.best, each.worst, each.effect.mean) for key, each in found.items()] == [
        ("network.nodes", 21, 5, approx(16)),
        ("algorithm.rate", 0.05, 0, approx(0.26)),
        ("algorithm.selection", "tournament", "sus", approx(0.025)),
        ("algorithm.crossover", "two", "one", approx(0.003)),
    ]


def test_not_applying_is_no_value_of_a_key():
    found = effects((setting("mc"), [0, 0]), (ga(rate=1), [1, 1]), (ga(rate=2), [2, 2]))
    assert found == approx({"algorithm": 1.5, "algorithm.rate": 1})


def test_keys_that_only_move_together_have_no_effect_of_their_own():
    found = effects((ga(), REPLICATES), (ga(rate=0, selection="sus"), REPLICATES + 1))
    assert len(found) == 2 and np.isnan(list(found.values())).all()


def test_a_default_that_comes_with_an_option_is_no_axis():
    def cell(demand, mean):
        return setting("ga", demand=demand, **{"demand.mean": mean}), REPLICATES

    assert dataset(cell("normal", 50), cell("poisson", 10)).axes == ["demand"]
    assert "demand.mean" in dataset(cell("normal", 50), cell("normal", 9), cell("poisson", 9)).axes
