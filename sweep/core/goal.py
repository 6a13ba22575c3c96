"""What makes one setting better than another, and which keys make up a setting."""

import math
import re
from typing import NamedTuple, Self

from sweep.core.result import Result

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
    def sign(self) -> int:
        return 1 if self.is_maximised else -1

    def score(self, result: Result) -> float:
        """Higher is better. A trial that failed, or has no such number, is the worst."""
        value = result.metrics.get(self.metric, math.nan) if result.finished else math.nan
        return self.sign * value if math.isfinite(value) else -math.inf
