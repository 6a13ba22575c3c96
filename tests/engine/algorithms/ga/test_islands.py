import numpy as np
import pytest

from engine.algorithms.ga.continuous import ContinuousGA
from engine.algorithms.ga.island_model import with_islands
from engine.algorithms.ga.islands import Islands
from tests.engine.instances import mesh_problem, solve


def after_first_meeting(**settings):
    islands = Islands(count=4, interval=3, **settings)
    algorithm, problem = with_islands(ContinuousGA(population=6, islands=islands)), mesh_problem(12)
    search = algorithm.start(problem, np.random.default_rng(1))
    algorithm.advance(problem, search, 3)
    return [sorted(island.scores[:, 0], reverse=True) for island in search.islands]


def test_a_ring_passes_the_best_on_in_place_of_the_worst():
    apart, met = after_first_meeting(migrants=0), after_first_meeting(migrants=2)
    for number, island in enumerate(met):
        assert island == sorted(apart[number][:4] + apart[number - 1][:2], reverse=True)


def test_full_connection_spreads_the_overall_best():
    best = max(map(max, after_first_meeting(migrants=0)))
    assert [island[0] for island in after_first_meeting(topology="full")] == [best] * 4


def test_random_senders_are_other_islands_and_the_best_is_kept():
    apart = after_first_meeting(migrants=0)
    for number, island in enumerate(after_first_meeting(topology="random", replace="random")):
        (newcomer,) = set(island) - set(apart[number])
        assert newcomer in [other[0] for other in apart] and apart[number][0] in island


def test_replacing_only_the_worse_never_loses_fitness():
    apart, met = after_first_meeting(migrants=0), after_first_meeting(replace="worse", migrants=5)
    assert (np.array(met) >= apart).all() and met != apart


def test_islands_share_the_evaluations_and_take_operators_in_turn():
    islands = Islands(count=3, selection="sus+rank", mutation_rate="0.5")
    algorithm = with_islands(ContinuousGA(evaluations=1000, islands=islands))
    assert [(each.selection, each.mutation_rate) for each in algorithm.members] == [
        (name, 0.5) for name in ("sus", "rank", "sus")
    ]
    assert 1000 - 27 < solve(algorithm, mesh_problem()).evaluations <= 1000


def test_an_islands_operator_is_checked():
    with pytest.raises(ValueError, match=r"islands\.mutation has 'gausian'.*'gaussian'"):
        ContinuousGA(islands=Islands(count=2, mutation="uniform+gausian"))
