"""The settings of `tune`."""

from pydantic import Field

from engine.settings import Settings


class Tuning(Settings):
    # Trials, the confirmation's included. By default, a fifth of the full grid's.
    budget: int | None = Field(None, ge=1)
    # Blocks, each one replicate of one instance, before the first test.
    first_test: int = Field(3, ge=2)
    alpha: float = Field(0.05, gt=0, lt=1)
    finalists: int = Field(5, ge=2)
    # Fresh replicates for the finalists.
    confirm: int = Field(10, ge=2, le=10_000)
