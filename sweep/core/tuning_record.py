"""What the tuning of a space has found. The manifest keeps it, for the report."""

from typing import NamedTuple

from sweep.core.trial import Scalar


class TuningRecord(NamedTuple):
    """Scores are in the metric's own units, as they would be on an average instance."""

    # The tuned keys, most important first, each with its share of the effect.
    importance: dict[str, float]
    log_keys: list[str]
    # Every setting's values, and its mean score.
    settings: list[tuple[dict[str, Scalar], float]]
    # The trials spent, and the score of the setting that then led.
    progress: list[tuple[int, float]]
    winner: dict[str, Scalar]
    # What the winner is compared with, in words.
    rival: str
    # By instance: the cells of the winner and of that rival.
    pairs: list[tuple[str, str]]
    fresh_replicates: list[int]
