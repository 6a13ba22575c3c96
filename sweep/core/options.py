"""The settings of a campaign as a whole: where it is stored, and how it is run and tuned."""

import re
from typing import ClassVar, Literal

from pydantic import Field, field_validator

from engine.core.settings import Settings


class Replication(Settings):
    prefix: ClassVar[str] = ""

    seed: int = Field(0, ge=0, lt=2**63)
    replicates: int = Field(1, ge=1)


class Location(Settings):
    prefix: ClassVar[str] = ""

    root: str = Field("sweeps", min_length=1)
    name: str = "default"

    @field_validator("name")
    @classmethod
    def check_name(cls, name: str) -> str:
        reserved = name.lower().startswith((".", "mlflow.")) or name != name.strip()
        if reserved or not 0 < len(name.encode()) <= 200 or re.search(r"[/\\\x00-\x1f]", name):
            raise ValueError(
                "the name becomes a folder's. Use up to 200 characters, without slashes, "
                "that start with neither '.' nor 'mlflow.'"
            )
        return name


class Execution(Settings):
    """`executor=serial`: every trial runs in this process."""

    time_limit: float | None = Field(None, gt=0)


class RayExecution(Execution):
    """`executor=ray`: trials run on Ray actors."""

    address: str | None = None
    workers: int | None = Field(None, ge=1, le=100_000)
    split: Literal["auto", "always", "never"] = "auto"
    retries: int = Field(3, ge=0, le=100)
    timeout: float = Field(60.0, gt=0)


class AutoExecution(RayExecution):
    """`executor=auto`: Ray, unless the work is too small to pay for starting it."""


class Tuning(Settings):
    # Trials, the confirmation's included. By default, a fifth of the full grid's.
    budget: int | None = Field(None, ge=1)
    # Blocks, each one replicate of one instance, before the first test.
    first_test: int = Field(3, ge=2)
    alpha: float = Field(0.05, gt=0, lt=1)
    finalists: int = Field(5, ge=2)
    # Fresh replicates for the finalists.
    confirm: int = Field(10, ge=2, le=10_000)
