"""What makes one setting better than another, and which keys make up a setting."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from sweep.core.result import RETURNED, Result
from sweep.support.compatibility import fitness_source

_LOWER_IS_BETTER = frozenset(
    {
        *("loss", "losses", "error", "errors", "err", "residual", "regret", "gap", "penalty"),
        *("mse", "rmse", "mae", "mape", "smape", "wape", "mase", "msle", "rmsle", "nrmse", "sse"),
        *("nll", "entropy", "crossentropy", "perplexity", "ppl", "brier", "deviance", "divergence"),
        *("aic", "bic", "wer", "cer", "fid", "ece", "crps", "distance", "violation", "violations"),
        *("cost", "costs", "seconds", "time", "runtime", "duration", "latency", "makespan"),
        *("evaluations", "memory", "tardiness", "conflicts"),
    }
)
_HIGHER_IS_BETTER = frozenset(
    {
        *("fitness", "accuracy", "acc", "precision", "recall", "f1", "auc", "auroc", "auprc", "r2"),
        *("likelihood", "loglik", "iou", "miou", "dice", "bleu", "rouge", "ndcg", "psnr", "ssim"),
        *("reward", "return", "profit", "revenue", "gain", "saving", "savings", "reduction"),
        *("throughput", "speedup", "hypervolume", "fill", "correlation", "mcc", "sharpe"),
    }
)
# These also end words that are written as one, such as logloss.
_LOWER_ENDINGS = ("seconds", "evaluations", "cost", "gap", "loss", "error")


def usual_direction(metric: str) -> bool | None:
    """Whether more is usually better in a metric of this name, or None if the name does not say."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", metric).lower()
    words = re.findall(r"[a-z][a-z0-9]*", re.split(r"[\W_]per[\W_]", spaced)[0])
    is_negated = bool({"neg", "negative", "minus"}.intersection(words))
    for word in reversed(words):
        if word in _HIGHER_IS_BETTER:
            return not is_negated
        if word in _LOWER_IS_BETTER or word.endswith(_LOWER_ENDINGS):
            return is_negated
    # On its own, "score" says little: a Brier score is minimised.
    return True if "score" in words else None


class Goal(NamedTuple):
    metric: str = "fitness"
    is_maximised: bool = True

    @classmethod
    def for_metric(cls, metric: str) -> Self:
        """In its usual direction. One that has none is maximised."""
        return cls(metric, usual_direction(metric) is not False)

    def __str__(self) -> str:
        return f"the {'highest' if self.is_maximised else 'lowest'} {self.metric}"

    @property
    def direction(self) -> str:
        return "maximize" if self.is_maximised else "minimize"

    @property
    def sign(self) -> int:
        return 1 if self.is_maximised else -1

    def score(self, result: Result) -> float:
        """Higher is better. A trial that failed, or has no such number, is the worst."""
        value = result.metrics.get(self.metric, math.nan) if result.finished else math.nan
        return self.sign * value if math.isfinite(value) else -math.inf


class DeclaredGoal(NamedTuple):
    """What the user has said of the goal. A function's results settle the rest."""

    metric: str | None = None
    is_maximised: bool | None = None

    def settle(self, results: Iterable[Result] = ()) -> Goal:
        finished = [result for result in results if result.finished]
        metric = self.metric or _leading_metric(finished)
        if any(RETURNED + metric in result.metrics for result in finished):
            metric = RETURNED + metric
        usual = Goal.for_metric(metric)
        return usual if self.is_maximised is None else Goal(metric, self.is_maximised)

    def explain(self, goal: Goal, results: Iterable[Result] = ()) -> str:
        """The goal in a sentence, with what was assumed and how to set it."""
        text = f"Settings are judged by {goal}."
        is_bare = goal.metric == "fitness" and any(r.fitness_from == "fitness" for r in results)
        if self.is_maximised is None and (is_bare or usual_direction(goal.metric) is None):
            text += " That higher is better is assumed. If lower is, add direction=minimize."
        return text


def _leading_metric(results: Iterable[Result]) -> str:
    """The one that functions return first. Where they differ, one that can rank settings.

    So {"loss": x} counts, and not the {"diverged": 1} that some trials return in its place.
    """
    values: dict[str, list[float]] = {}
    for result in results:
        name = result.fitness_from or fitness_source(result.settings, result.metrics)
        if name and name in result.metrics:
            values.setdefault(name, []).append(result.metrics[name])

    def merit(name: str) -> tuple[bool, bool, int]:
        is_flag = len(values[name]) > 1 and len(set(values[name])) == 1
        return not is_flag, usual_direction(name) is not None, len(values[name])

    return max(sorted(values), key=merit, default="fitness")


class KeyRoles(NamedTuple):
    """Which keys make up a setting, and compete. The others say what the instance is."""

    # The sections that the campaign's tasks declare as competing.
    sections: tuple[str, ...] = ()
    # Keys in those sections that the user has declared to be instances.
    instance_keys: tuple[str, ...] = ()

    def competes(self, key: str) -> bool:
        return key.partition(".")[0] in self.sections and key not in self.instance_keys
