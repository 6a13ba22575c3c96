import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.algorithms.ga.operators import crossover, mutation, selection
from engine.algorithms.ga.operators.registry import OPERATORS
from tests.engine.instances import seeds

FITNESS = np.array([0.1, 0.4, 0.0, 0.5])


def crossed(operator, genes, seed, parameter=0.0):
    first, second = np.zeros(genes), np.ones(genes)
    operator(first, second, first - 1, second + 1, np.random.default_rng(seed), parameter)
    return first, second


@pytest.mark.parametrize(
    ("operator", "parameter", "chances"),
    [
        (selection.roulette, 0.0, FITNESS),
        (selection.sus, 0.0, FITNESS),
        (selection.rank, 2.0, np.array([1, 2, 0, 3]) / 6),
        (selection.rank, 1.0, [0.25] * 4),
        (selection.tournament, 1.0, [0.25] * 4),
        (selection.tournament, 3.0, np.array([7, 19, 1, 37]) / 64),
    ],
)
def test_selection_chances(operator, parameter, chances):
    parents = operator(FITNESS, 40_000, np.random.default_rng(0), parameter)
    assert np.bincount(parents, minlength=4) / 40_000 == approx(chances, abs=0.01)


@given(seeds)
def test_sus_gives_each_its_exact_share(seed):
    parents = selection.sus(FITNESS, 10, np.random.default_rng(seed), 0.0)
    assert np.bincount(parents).tolist() == [1, 4, 0, 5]


@pytest.mark.parametrize("name", OPERATORS["selection"])
@pytest.mark.parametrize("value", [0.0, 0.3, -2.0, 5e-324])
def test_equal_fitness_gives_equal_chances(name, value):
    select = OPERATORS["selection"][name].function
    parents = select(np.full(3, value), 9000, np.random.default_rng(0), 2.0)
    assert np.bincount(parents) == approx([3000] * 3, rel=0.06)


@given(st.integers(1, 12), st.integers(1, 15), seeds)
def test_k_point_cuts_k_times_or_everywhere(genes, points, seed):
    first, second = crossed(crossover.k_point, genes, seed, float(points))
    assert np.count_nonzero(np.diff(first)) == min(points, genes - 1)
    assert (first + second == 1).all()


def test_two_point_swaps_any_one_segment():
    children = {tuple(crossed(crossover.two_point, 3, seed)[0]) for seed in range(100)}
    assert children == {(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0, 1, 1), (1, 1, 1)}


def test_one_point_swaps_a_tail():
    children = {tuple(crossed(crossover.one_point, 3, seed)[0]) for seed in range(50)}
    assert children == {(0, 1, 1), (0, 0, 1)}


def test_uniform_swaps_half():
    assert crossed(crossover.uniform, 10_000, 0)[0].mean() == approx(0.5, abs=0.02)


def test_blend_fills_the_widened_interval():
    first, _ = crossed(crossover.blend, 10_000, 0, 0.5)
    assert (first.min(), first.mean(), first.max()) == approx((-0.5, 0.5, 1.5), abs=0.02)


def test_sbx_keeps_the_mean_and_contracts_half_the_time():
    first, second = crossed(crossover.sbx, 10_000, 0, 2.0)
    spread = abs(first - second)[first != 0]
    assert first + second == approx(np.ones(10_000))
    assert np.quantile(spread, [0.25, 0.5]) == approx([0.5 ** (1 / 3), 1], abs=0.02)


@pytest.mark.parametrize(
    ("operator", "parameter", "mean_step"),
    [
        (mutation.uniform, 0.0, 0.25),
        (mutation.gaussian, 0.1, 0.1 * np.sqrt(2 / np.pi)),
        (mutation.polynomial, 20.0, 1 / 22),
    ],
)
def test_mutation_rate_and_step(operator, parameter, mean_step):
    genes = np.zeros(50_000)
    operator(genes, genes - 2, genes + 2, 0.3, np.random.default_rng(0), parameter)
    assert (genes != 0).mean() == approx(0.3, abs=0.01)
    assert abs(genes[genes != 0]).mean() / 4 == approx(mean_step, rel=0.03)
    assert genes.mean() == approx(0, abs=0.01)
