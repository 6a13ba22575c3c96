"""What an algorithm needs to know about a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats
from engine.core.settings import Settings
from engine.core.streams import Streams

Item = TypeVar("Item")
Value = TypeVar("Value")
PROOF_SECONDS = 60.0
# A solution that is within this share of the bound is proven optimal.
PROOF_TOLERANCE = 1e-6
# A proof that ran out of time is tried again only with this many times as long.
_RETRY_FACTOR = 1.5
# Every feasible candidate dominates one with such objectives.
_WORST_OBJECTIVE = 1e300
Columns = dict[str, list[Any]]


@dataclass
class Outcome:
    """What is worth keeping about a solution.

    Args:
        metrics: Numbers, each of which becomes a column of the results.
        tables: Tables by name, each a dictionary of columns.
        notes: Remarks for the user, such as a missed target.
        solution: What to store in place of the best candidate, if that had to be repaired.

    Examples:
        >>> outcome = Outcome({"cost": 12.0}, {"orders": {"product": ["A"], "quantity": [3]}})
        >>> (outcome | Outcome({"fill_rate": 0.9})).metrics
        {'cost': 12.0, 'fill_rate': 0.9}
    """

    metrics: dict[str, float] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    solution: Floats | None = None

    def __or__(self, other: "Outcome") -> "Outcome":
        return Outcome(
            self.metrics | other.metrics,
            self.tables | other.tables,
            self.notes + other.notes,
            self.solution,
        )


class Kernel(NamedTuple):
    """`function(data, candidates)` returns scores, and can be called from compiled code.

    It checks nothing, and `data` may hold scratch space: each thread asks for its own.
    """

    function: Callable[[Any, Floats], Floats]
    data: Any


class Team(Protocol):
    """Workers that each hold the same instance."""

    size: int

    def map(
        self,
        problem: "Problem",
        function: Callable[["Problem", Item], Value],
        items: Sequence[Item],
    ) -> list[Value]: ...


class Problem(ABC):
    """One instance: a box of candidates, and a fitness to maximise in it.

    Args:
        lower: The least value of each gene.
        upper: The greatest value of each gene.

    Examples:
        >>> class Bowl(Problem):
        ...     def evaluate(self, candidates):
        ...         return -np.square(candidates).sum(axis=1)
        >>> Bowl(lower=[-5, -5], upper=[5, 5]).score(np.array([[1.0, 2.0]]))
        array([[-5.]])
    """

    # Names of the quantities to minimise that `evaluate` returns after the fitness.
    objectives: tuple[str, ...] = ()
    # Set on the copy that `shared_with` gives, with the original.
    _shared: "tuple[Team, Problem] | None" = None

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower = np.array(lower, dtype=np.float64)
        self.upper = np.array(upper, dtype=np.float64)
        if self.lower.ndim != 1 or self.lower.shape != self.upper.shape or not self.lower.size:
            raise ValueError("lower and upper must be vectors of one length, a value a gene")
        if not (np.isfinite(self.upper - self.lower) & (self.lower <= self.upper)).all():
            raise ValueError("bounds must be finite, and lower must not exceed upper")

    @abstractmethod
    def evaluate(self, candidates: Floats) -> Floats:
        """A fitness for each row; or, with `objectives`, a row of fitness and objectives.

        A fitness of −inf marks a candidate as infeasible.
        """

    def describe(self, solution: Floats) -> Outcome:
        """Measure the best solution, once the search is over."""
        return Outcome()

    def worst_objectives(self) -> Floats | None:
        """The point from which a front's hypervolume is measured, if there is a natural one."""
        return None

    def score(self, candidates: Floats) -> Floats:
        """The result of `evaluate`, checked, with a row for each candidate."""
        as_candidates(self, candidates)
        if self._shared:
            team, _ = self._shared
            shares = np.array_split(candidates, min(team.size, len(candidates)))
            return np.concatenate(self.map(Problem.score, shares))
        # Both are copied, because `evaluate` may edit its argument, or reuse what it returned.
        scores = np.array(self.evaluate(candidates.copy()), dtype=np.float64, order="C")
        columns = 1 + len(self.objectives)
        if scores.size == len(candidates) * columns:
            scores = scores.reshape(len(candidates), columns)
            if np.isfinite(scores).all():
                return scores
            infeasible = scores[:, 0] == -np.inf
            if np.isfinite(scores[~infeasible]).all():
                worst = np.append(-np.inf, np.full(columns - 1, _WORST_OBJECTIVE))
                return np.where(infeasible[:, np.newaxis], worst, scores)
        raise ValueError(
            f"{type(self).__name__}.evaluate must return {columns} finite value(s) for each "
            "candidate, or a fitness of -inf for one that is infeasible"
        )

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Candidates drawn uniformly from the box."""
        return self.lower + (self.upper - self.lower) * rng.random((count, len(self.lower)))

    def kernel(self) -> Kernel | None:
        """A compiled `score`, with which a whole search can stay in compiled code."""
        return None

    def kernel_for(self, count: int) -> Kernel | None:
        """The kernel for a search that scores `count` candidates at a time."""
        return self.kernel()

    def map(
        self, function: Callable[["Problem", Item], Value], items: Sequence[Item]
    ) -> list[Value]:
        """`function(problem, item)` for each item. On a cluster, the items may run in parallel."""
        if self._shared:
            team, alone = self._shared
            return team.map(alone, function, items)
        return [function(self, item) for item in items]

    def shared_with(self, team: Team) -> Self:
        """The same instance, whose `score` and `map` are spread over a team."""
        shared = copy(self)
        shared._shared = team, self
        return shared

    @property
    def is_shared(self) -> bool:
        return self._shared is not None


def as_candidates(problem: Problem, candidates: ArrayLike) -> Floats:
    """Rows of genes in the form that compiled code takes, which checks no index itself."""
    array, genes = np.asarray(candidates), len(problem.lower)
    if array.ndim != 2 or array.shape[1] != genes:
        raise ValueError(
            f"candidates must have the shape (count, {genes}), a row of genes each, "
            f"and not {array.shape}"
        )
    if array.dtype.kind not in "fiub":
        raise ValueError(f"genes must be real numbers, and not {array.dtype}")
    if not np.isfinite(array).all():
        raise ValueError("genes must be finite, and these include NaN or infinity")
    return np.ascontiguousarray(array, dtype=np.float64)


class Slope(NamedTuple):
    """Candidates' scores, and the way up from each."""

    scores: Floats
    # For each candidate, the direction in which the problem wants it to move.
    gradients: Floats
    # Passed to the next call, for what the problem adapts as the climb goes on.
    memory: Floats | None


class Differentiable(Problem):
    """A problem that can tell in which direction a candidate improves."""

    # How many candidates' slopes cost no more than one's.
    free_starts = 1
    # What keeps this instance from having a slope, if anything does.
    obstacles: Sequence[str] = ()

    @abstractmethod
    def slope(self, candidates: Floats, memory: Floats | None) -> Slope: ...


class Proof(NamedTuple):
    """The best solution that an exact solver found, and how good any can be."""

    solution: Floats
    # No solution costs less.
    bound: float


@dataclass
class ProofAttempt:
    """The time that a proof was last given, and its bound if that was enough."""

    seconds: float = 0.0
    bound: float | None = None


class Solvable(Problem):
    """A problem of least `cost` that has an exact solver. Its fitness is minus that cost."""

    @abstractmethod
    def solve(self, seconds: float) -> Proof: ...

    def bound(self, seconds: float = PROOF_SECONDS) -> float | None:
        """A cost that no solution beats, or None if `seconds` cut its proof short.

        So a bound never depends on the time that was left. No proof gets over `PROOF_SECONDS`.
        """
        attempt = self._attempt
        has_full_time = seconds >= PROOF_SECONDS
        if attempt.bound is None and (has_full_time or seconds > _RETRY_FACTOR * attempt.seconds):
            attempt.seconds = seconds
            solution, bound = self.solve(min(seconds, PROOF_SECONDS))
            cost = -self.score(solution[np.newaxis])[0, 0]
            if has_full_time or cost <= bound * (1 + PROOF_TOLERANCE):
                attempt.bound = bound
        return attempt.bound

    @cached_property
    def _attempt(self) -> ProofAttempt:
        return ProofAttempt()


class ProblemSettings(Settings, ABC):
    """A family of instances, one for each replicate. Its fields become the keys `problem.<field>`.

    Examples:
        >>> class Bowl(Problem):
        ...     def evaluate(self, candidates):
        ...         return -np.square(candidates).sum(axis=1)
        >>> class Bowls(ProblemSettings):
        ...     genes: int = 2
        ...
        ...     def build(self, streams):
        ...         width = streams.generator("width").uniform(1, 5, self.genes)
        ...         return Bowl(lower=-width, upper=width)
        >>> len(Bowls(genes=3).build(Streams(seed=0, replicate=0)).lower)
        3
    """

    # What stands before a field's name in its config key.
    prefix: ClassVar[str] = "problem."
    # The metrics that summaries show beside the fitness. Empty means all of them.
    headline: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def build(self, streams: Streams) -> Problem:
        """The instance of one replicate. All of its randomness must come from `streams`."""

    def wrap_search(self, algorithm: Any) -> Any:
        """The algorithm that really runs on these instances. Usually it is the one given."""
        return algorithm

    def seconds_per_evaluation(self) -> float:
        """A rough figure, used only to schedule work."""
        return 1e-5

    def grain(self) -> int:
        """How many candidates cost no more to evaluate than one. Also only for scheduling."""
        return 1
