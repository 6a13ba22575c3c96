"""The built-in operators, by the names that configs use."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types

from engine.algorithms.ga.operators import crossover, mutation, selection
from engine.jit.compilation import GENERATOR, VECTOR


class Operator(NamedTuple):
    function: Callable[..., Any]
    # The setting that is passed as its last argument.
    parameter: str | None = None


OPERATORS = {
    "selection": {
        "tournament": Operator(selection.tournament, "tournament_size"),
        "roulette": Operator(selection.roulette),
        "sus": Operator(selection.sus),
        "rank": Operator(selection.rank, "rank_pressure"),
    },
    "crossover": {
        "one_point": Operator(crossover.one_point),
        "two_point": Operator(crossover.two_point),
        "k_point": Operator(crossover.k_point, "crossover_points"),
        "uniform": Operator(crossover.uniform),
        "blend": Operator(crossover.blend, "blend_alpha"),
        "sbx": Operator(crossover.sbx, "sbx_eta"),
    },
    "mutation": {
        "uniform": Operator(mutation.uniform),
        "gaussian": Operator(mutation.gaussian, "mutation_scale"),
        "polynomial": Operator(mutation.polynomial, "mutation_eta"),
    },
}

SIGNATURES = {
    "selection": types.int64[::1](VECTOR, types.int64, GENERATOR, types.float64),
    "crossover": types.none(VECTOR, VECTOR, VECTOR, VECTOR, GENERATOR, types.float64),
    "mutation": types.none(VECTOR, VECTOR, VECTOR, types.float64, GENERATOR, types.float64),
}
