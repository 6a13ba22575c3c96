"""Problems whose instance is read from two tables, or else generated."""

from collections.abc import Collection
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from engine.core.problem import ProblemSettings
from engine.core.streams import Streams
from sweep.tables.file import FileSettings, SheetlessFile
from sweep.tables.numbers import Mark


class FileOrRandomProblem(ProblemSettings):
    """What the settings of such problems share.

    Args:
        path: The first table. Without one, instances are generated.
        arcs_path: The table of arcs. By default it is another sheet of the same file.
        encoding: The file's code page, where it is not Unicode and cannot be told.
        decimal: The decimal mark, `point` or `comma`, where it cannot be told.
        instance: The number of one generated instance for all replicates to share.
    """

    headline = ("cost", "gap", "bound")
    # The fields that apply only to generated instances, and only to files.
    generator_fields: ClassVar[tuple[str, ...]]
    file_fields: ClassVar[tuple[str, ...]] = ()

    path: str | None = None
    arcs_path: str | None = None
    encoding: str | None = None
    decimal: Mark | None = None
    instance: int | None = Field(None, ge=0)

    def unused(self) -> Collection[str]:
        if self.path:
            return {"instance", *self.generator_fields}
        return {"arcs_path", "encoding", "decimal", *self.file_fields}

    @model_validator(mode="after")
    def _needs_a_file(self) -> Self:
        if not self.path and (given := self.model_fields_set.intersection(self.unused())):
            raise ValueError(f"problem.{min(given)} is for files. Add problem.path")
        return self

    def file(self, path: str, sheet: str | None = None) -> FileSettings:
        return SheetlessFile(path=path, encoding=self.encoding, decimal=self.decimal, sheet=sheet)

    def generator(self, streams: Streams) -> np.random.Generator:
        number = streams.replicate if self.instance is None else self.instance
        return Streams(streams.seed, number).generator("instance")
