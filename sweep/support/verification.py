"""What `sweep verify` found. It loads nothing else, since the package offers it."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Difference(NamedTuple):
    trial: str
    name: str
    column: str
    stored: str
    now: str


@dataclass
class Verification:
    """What `verify` found. It is true only if it is `ok`.

    Args:
        finished: The campaign's finished trials, from which the sample was drawn.
        failed: Its failed trials, which have no result to compare.
        compared: The trials that ran again and were compared.
        differences: The `trial`, its `name`, the `column`, and its values as `stored` and `now`.
        unverified: By trial, why it could not be run again. A damaged file of results is here too.
        only_timed: The trials that hold nothing but times, or that ran out of time.
        not_compared: The columns that were taken for times.
        other_files: The names of kept files, such as logs, that came out otherwise.
        code: The users' code and programs that it said it would run.
        versions: By library, the version then and the version now, where they differ.

    Examples:
        >>> sweep.verify("default").ok
        True
    """

    finished: int
    failed: int
    compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    unverified: dict[str, str] = field(default_factory=dict)
    only_timed: list[str] = field(default_factory=list)
    not_compared: list[str] = field(default_factory=list)
    other_files: list[str] = field(default_factory=list)
    code: list[str] = field(default_factory=list)
    versions: dict[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        """Whether something was compared, nothing differs, and the whole sample could run."""
        return self.compared > 0 and not self.differences and not self.unverified

    def __bool__(self) -> bool:
        return self.ok
