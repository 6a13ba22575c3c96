"""The base of every kind of demand, and the checks on what it gives."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from engine.core.arrays import Floats
from engine.core.settings import Settings

Shape = tuple[int, int, int]
_MOST = 1e15
# Marks the fields below, to tell them from a subclass's own of the same name.
_INHERITED = "inherited"


class DemandSettings(Settings, ABC):
    """A kind of demand. Write `sample`. Your fields become the keys `demand.<field>`.

    Every demand also has the keys below. The trend is applied for you. The two correlations are
    refused, unless your class declares them as fields of its own, and follows them.

    Attributes:
        trend: The growth from the first counted period to the last. With 0.5, demand ends half
            again as high as it starts, and with -1 it ends at nothing.
        correlation: Between any two nodes in one period.
        autocorrelation: Between one period and the next at a node.

    Examples:
        >>> class Steady(DemandSettings):
        ...     def sample(self, shape, rng):
        ...         return np.full(shape, 10)
        >>> Steady(trend=1).draw((1, 3, 1), np.random.default_rng(0)).ravel().tolist()
        [10.0, 15.0, 20.0]
    """

    trend: Annotated[float, _INHERITED] = Field(0.0, ge=-1, le=1000)
    correlation: Annotated[float, _INHERITED] = 0.0
    autocorrelation: Annotated[float, _INHERITED] = 0.0

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        if _INHERITED not in cls.model_fields["trend"].metadata:
            raise TypeError(
                "trend is a key of every demand, and would be applied twice. Rename your field"
            )

    @model_validator(mode="after")
    def _refuse_what_it_cannot_follow(self) -> Self:
        for key in DemandSettings.unused(self):
            if getattr(self, key):
                raise ValueError(
                    f"{type(self).__name__} brings its own dependence, and cannot follow "
                    f"demand.{key}. Remove the key, or use demand=gamma, poisson or normal"
                )
        return self

    def unused(self) -> Collection[str]:
        fields = type(self).model_fields
        return [k for k in ("correlation", "autocorrelation") if _INHERITED in fields[k].metadata]

    @abstractmethod
    def sample(self, shape: Shape, rng: np.random.Generator) -> ArrayLike:
        """An array of this shape, which is (scenarios, periods, nodes), with no negative value.

        The periods include any warm-up. All randomness must come from `rng`.
        """

    def draw(self, shape: Shape, rng: np.random.Generator, warmup: int = 0) -> Floats:
        """A checked sample with the trend, which sets in after the warm-up."""
        growth = np.ones((shape[1], 1))
        growth[warmup:, 0] = np.linspace(1, 1 + self.trend, shape[1] - warmup)
        return self._grown(shape, rng, growth)

    def _grown(self, shape: Shape, rng: np.random.Generator, growth: Floats) -> Floats:
        given = self.sample(shape, rng)
        try:
            return _checked(given, shape) * growth
        except ValueError as error:
            raise ValueError(f"{type(self).__name__}.sample: {error}") from None


def _checked(given: ArrayLike, shape: Shape) -> Floats:
    wanted = f"Return an array of numbers whose shape is (scenarios, periods, nodes), here {shape}"
    try:
        demand = np.asarray(given)
    except ValueError:
        raise ValueError(f"its rows differ in length. {wanted}") from None
    if demand.dtype.kind not in "biuf":
        raise ValueError(f"it gave {' '.join(repr(given).split()):.60}. {wanted}")
    if demand.shape != shape:
        raise ValueError(f"it gave the shape {demand.shape}. {wanted}")
    if not (valid := (demand >= 0) & (demand <= np.float64(_MOST))).all():
        place = tuple(np.argwhere(~valid)[0].tolist())
        raise ValueError(
            f"it gave {float(demand[place]):g} at {place}. Give demand from 0 to {_MOST:g}"
        )
    return np.ascontiguousarray(demand, dtype=np.float64)
