"""The settings of a campaign as a whole: where it is stored, and how it is run and tuned."""

import re
from typing import ClassVar, Literal

from pydantic import Field, field_validator

from engine.core.settings import Settings
from sweep.support.addresses import bucket_address
from sweep.support.sizes import parse_size

Direction = Literal["maximize", "minimize", "max", "min"]


class Replication(Settings):
    """How often each cell runs, and from which random numbers.

    Args:
        seed: With the replicate's number, this decides all randomness.
        replicates: The instances of each cell.
        runs: The searches on each replicate's instance.
        samples: How many settings to draw from the intervals and the choices of the search.
        skip_invalid: Whether to leave out the cells whose settings do not go together.

    Examples:
        `sweep run replicates=10 seed=1`
    """

    prefix: ClassVar[str] = ""

    seed: int = Field(0, ge=0, lt=2**63)
    replicates: int = Field(1, ge=1)
    runs: int = Field(1, ge=1)
    samples: int | None = Field(None, ge=1)
    skip_invalid: bool = False


class Judging(Settings):
    """How the settings of a campaign are compared.

    Args:
        metric: The column of the results that counts. By default the fitness, or the first number
            that a function returns.
        direction: `maximize` or `minimize`. By default, what is usual for the metric's name.
        instance_keys: Keys, joined by +, whose values are instances and do not compete.
        deterministic: Whether a trial has no noise, so that a tuning repeats none. By default,
            that is assumed of a function or program that takes no seed.

    Examples:
        `sweep run function=model.train metric=rmse instance_keys=function.dataset`
    """

    prefix: ClassVar[str] = ""

    metric: str | None = Field(None, min_length=1)
    direction: Direction | None = None
    instance_keys: str | None = None
    deterministic: bool | None = None


class Location(Settings):
    """Where a campaign is stored.

    Args:
        root: The folder of all campaigns, or `s3://BUCKET/PREFIX`.
        name: The campaign's folder in it, and its experiment in MLflow.
        shard: `K/N` runs only the K-th of N shares of the trials, counting from 1.

    Examples:
        `sweep run root=results name=first`
    """

    prefix: ClassVar[str] = ""

    root: str = Field("sweeps", min_length=1)
    name: str = "default"
    shard: str | None = None

    @field_validator("shard", mode="before")
    @classmethod
    def check_shard(cls, shard: object) -> str | None:
        if shard is None:
            return None
        found = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", str(shard))
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise ValueError(
                "write K/N with K from 1 to N, such as shard=2/8 for the second eighth. "
                "N has at most nine digits"
            )
        return f"{int(found[1])}/{int(found[2])}"

    @field_validator("root")
    @classmethod
    def check_root(cls, root: str) -> str:
        return str(bucket_address(root) or root)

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
    """Every trial runs in this process.

    Args:
        time_limit: The seconds after which a trial fails.
        cpus: The CPUs of each trial, which its thread pools follow. By default, a worker has one.
        gpus: The GPUs of each trial. With a fraction, several trials share one.
        memory: The memory that is set aside for each trial, such as `4GB` or `512MiB`.

    Examples:
        `sweep run executor=serial executor.time_limit=60`
    """

    time_limit: float | None = Field(None, gt=0)
    cpus: float | None = Field(None, ge=0.01, le=100_000)
    gpus: float = Field(0, ge=0, le=100_000)
    memory: str | None = None

    @field_validator("cpus", "gpus")
    @classmethod
    def check_share(cls, amount: float | None) -> float | None:
        if amount and (amount < 0.01 or (amount > 1 and amount % 1)):
            raise ValueError("give a whole number, or a fraction from 0.01 to 1")
        return amount

    @field_validator("memory")
    @classmethod
    def check_memory(cls, memory: str | None) -> str | None:
        if memory is not None:
            parse_size(memory)
        return memory


class RayExecution(Execution):
    """Trials run on Ray actors.

    Args:
        address: A cluster to join: `host:port` or `auto`. By default RAY_ADDRESS, or else `local`,
            which is a private Ray on this machine.
        workers: The most actors. By default, as many as the nodes have room for.
        split: Whether idle workers help with a heavy trial: `auto`, `always` or `never`.
        retries: Further tries for a trial whose worker dies or hangs.
        timeout: The seconds to wait for the cluster, or for a first worker.

    Examples:
        `sweep run executor=ray executor.workers=8`
    """

    address: str | None = None
    workers: int | None = Field(None, ge=1, le=100_000)
    split: Literal["auto", "always", "never"] = "auto"
    retries: int = Field(3, ge=0, le=100)
    timeout: float = Field(60.0, gt=0)


class AutoExecution(RayExecution):
    """This process, until the work that is left would pay for starting Ray. It takes Ray's keys.

    Examples:
        `sweep run executor=auto`
    """


class Tuning(Settings):
    """How `sweep tune` races settings.

    Args:
        budget: The trials, the confirmation's included. By default, a fifth of the full grid's,
            or 500 for a space.
        first_test: The blocks, each one replicate of one instance, before the first test.
        alpha: The level of each test.
        finalists: The settings that are confirmed.
        confirm: Their fresh replicates.
        metric: Another name for the key `metric`.
        direction: Another name for the key `direction`.
        batch: For a space, the trials that are proposed at a time. Two batches run at once.
        warm_start: For a space, whether to begin with the presets and the best stored settings.
        start: Settings to try first: a list of them, or a file such as a `winner.yaml`.
        time_budget: The seconds of all trials together.
        test_instances: Instances on which the winner is compared with the default afterwards.

    Examples:
        `sweep tune algorithm.mutation_rate=0.01,0.05,0.15 tune.budget=60`
    """

    budget: int | None = Field(None, ge=1)
    first_test: int = Field(3, ge=2)
    alpha: float = Field(0.05, gt=0, lt=1)
    finalists: int = Field(5, ge=2)
    confirm: int = Field(10, ge=2, le=10_000)
    metric: str = "fitness"
    direction: Direction | None = None
    batch: int | None = Field(None, ge=1, le=10_000)
    warm_start: bool = True
    start: str | None = None
    time_budget: float | None = Field(None, gt=0, allow_inf_nan=False)
    test_instances: str | None = None
