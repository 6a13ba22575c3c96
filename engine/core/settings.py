"""The base of everything that a config describes."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict


@dataclass(frozen=True)
class Verbatim:
    """Marks a packaged field, in `Annotated`, whose value no grammar may reinterpret."""

    # Whether commas on the command line still separate the values of an axis.
    splits: bool = False


class Words(NamedTuple):
    """Says, in a field's `Annotated`, how reports speak of it."""

    name: str
    # Whether 0.05 is shown as 5%.
    is_percent: bool = False
    # Whether the name follows the value, as in "21 nodes".
    follows: bool = False


class Settings(BaseModel):
    """An immutable set of parameters that validates itself. Each field is a config key."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    # Fields that hold a whole section of the config, and have its name.
    sections: ClassVar[tuple[str, ...]] = ()
    # Keys of other sections that bear on how its files are read. `model_post_init` gets their text.
    _borrows: ClassVar[tuple[str, ...]] = ()

    def unused(self) -> Collection[str]:
        """Fields that have no effect given the others, so that sweeping them repeats nothing."""
        return ()

    def contents(self) -> bytes:
        """What was read from files, if anything, in a form that identifies it."""
        return b""

    def notes(self) -> Collection[str]:
        """What the user should know about how the input was understood."""
        return ()
