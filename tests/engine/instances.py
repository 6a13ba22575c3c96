"""Small instances, named and random."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from engine.problems.inventory.demand import Gamma
from engine.problems.inventory.mesh import Mesh
from engine.problems.inventory.objective import Weighted
from engine.problems.inventory.problem import InventoryProblem

seeds = st.integers(0, 2**32 - 1)
policies = st.sampled_from(["out", "nout"])


def mesh_problem(nodes=5, policy="out", scenarios=1, objective=None):
    rng = np.random.default_rng(nodes)
    network, demand = Mesh(nodes=nodes).build(rng), Gamma().draw((scenarios, 20, nodes), rng)
    return InventoryProblem(network, policy, objective or Weighted(phi=5), demand)


@st.composite
def networks(draw):
    nodes = draw(st.integers(1, 20))
    preparation = draw(st.integers(0, 3))
    mesh = Mesh(
        nodes=nodes,
        cyclic=nodes > 1 and draw(st.booleans()),
        suppliers=draw(st.sampled_from([None, 2, 4])),
        preparation=preparation,
        max_lead_time=preparation + draw(st.integers(1, 9)),
    )
    rng = np.random.default_rng(draw(seeds))
    return replace(
        mesh.build(rng),
        preparation=rng.integers(0, preparation + 1, nodes),
        holding_cost=rng.uniform(0.5, 2, nodes),
    )


def solve(algorithm, problem, seed=0, steps=10**6):
    search = algorithm.start(problem, np.random.default_rng(seed))
    while not search.done:
        algorithm.advance(problem, search, steps)
    return search
