"""How the tuning of a space divides its trials."""

from dataclasses import dataclass

from sweep.config.values import MAX_CELLS
from sweep.core.options import Tuning
from sweep.support.errors import InputError
from sweep.tuning.blocks import FEW_INSTANCES, Blocks

DEFAULT_BUDGET = 500
# The most trials that a budget of time alone may buy.
_MOST_TIMED = 10_000


def most_trials(options: Tuning) -> int:
    total = options.budget or (_MOST_TIMED if options.time_budget else DEFAULT_BUDGET)
    if total > MAX_CELLS:
        raise InputError(f"tune.budget={total} is over the limit of {MAX_CELLS:,}. Lower it.")
    return total


@dataclass(frozen=True)
class Budget:
    """It counts requests, each of which is one setting on one block."""

    # Those of the search, of its opening sample, of a batch and of a block.
    search: int
    opening: int
    batch: int
    block: int
    finalists: int
    # Further blocks: of the finalists, and then of the winner and its rival.
    final: int
    confirm: int


@dataclass(frozen=True)
class Allotment:
    options: Tuning
    dimensions: int
    blocks: Blocks
    # Whether the search itself tries the setting that the winner is compared with.
    tries_rival: bool = False

    def of(self, trials: int, spent: int = 0) -> Budget:
        """`spent` are the trials that went to a smaller budget."""
        options, blocks = self.options, self.blocks
        total, left = trials // blocks.width, (trials - spent) // blocks.width
        finalists = min(max(left // 50, 2), 5)
        if "finalists" in options.model_fields_set:
            finalists = options.finalists
        final, confirm = min(max(left // (12 * finalists), 1), 30), self._confirm(left)
        search = left - 2 * confirm - finalists * final
        if blocks.is_exact:
            finalists, final, confirm, search = 1, 0, 1, left - (not self.tries_rival)
        return Budget(
            search=search,
            opening=max(2 * self.dimensions + 2, total // 10),
            batch=max((options.batch or trials // 60) // blocks.width, 1),
            block=max(min(total // (10 if blocks.in_round == 1 else 25), 30), total // 100, 6),
            finalists=finalists,
            final=final,
            confirm=confirm,
        )

    def least(self, trials: int = 1, spent: int = 0) -> int:
        """The first number from `trials` on that leaves room for a search."""
        needed = 1 if spent else 2 if self.blocks.is_exact else 2 * self.dimensions + 8
        while self.of(trials, spent).search < needed:
            trials += 1 + trials // 1000
        return trials

    def check(self, trials: int) -> None:
        if (least := self.least(trials)) > trials:
            raise InputError(
                f"tune.budget={trials} does not cover a first sample of the space and the "
                f"confirmation. Raise it to {least:,}, or tune fewer keys."
            )

    def _confirm(self, left: int) -> int:
        in_round = self.blocks.in_round
        count = min(max(left // 40, 3), 10 if in_round == 1 else 30)
        if "confirm" in self.options.model_fields_set:
            count = self.options.confirm * (in_round if in_round <= FEW_INSTANCES else 1)
        return min(count, in_round) if self.blocks.is_deterministic else count
