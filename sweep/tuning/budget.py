"""How the tuning of a space divides its trials."""

from dataclasses import dataclass
from typing import Self

from sweep.config.values import MAX_CELLS
from sweep.core.options import Tuning
from sweep.support.errors import InputError

DEFAULT_BUDGET = 500


@dataclass(frozen=True)
class Budget:
    total: int
    # Trials of the search, of its opening sample, of a batch and of a block.
    search: int
    opening: int
    batch: int
    block: int
    finalists: int
    # Replicates, on every instance: of the finalists, and then of the winner and the default.
    final: int
    confirm: int

    @classmethod
    def divide(cls, options: Tuning, dimensions: int, instances: int) -> Self:
        total = options.budget or DEFAULT_BUDGET
        if total > MAX_CELLS:
            raise InputError(f"tune.budget={total} is over the limit of {MAX_CELLS:,}. Lower it.")
        budget = cls._of(total, options, dimensions, instances)
        least = total
        while cls._of(least, options, dimensions, instances).search < 2 * dimensions + 8:
            least += 1 + least // 100
        if least > total:
            raise InputError(
                f"tune.budget={total} does not cover a first sample of the space and the "
                f"confirmation. Raise it to {least:,}, or tune fewer keys."
            )
        return budget

    @classmethod
    def _of(cls, total: int, options: Tuning, dimensions: int, instances: int) -> Self:
        given, each = options.model_fields_set, total // instances
        confirm = options.confirm if "confirm" in given else min(max(each // 40, 3), 10)
        finalists = options.finalists if "finalists" in given else min(max(each // 50, 2), 5)
        final = min(max(each // (12 * finalists), 1), 30)
        search = total - instances * (2 * confirm + finalists * final)
        return cls(
            total=total,
            search=search,
            opening=max(2 * dimensions + 2, search // 10),
            batch=options.batch or max(total // 60, 4),
            block=max(min(search // (8 * instances), 30), search // 100, 6),
            finalists=finalists,
            final=final,
            confirm=confirm,
        )
