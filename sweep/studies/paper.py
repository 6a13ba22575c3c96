"""What is known of a paper without loading its studies, which would slow `sweep --help`."""

from typing import NamedTuple


class Paper(NamedTuple):
    # Its folder, as a package. The module `studies` in it has the dictionary STUDIES.
    package: str
    citation: str
    # For the help: the names of studies, and what they are about.
    contents: list[tuple[str, str]]

    def study_names(self) -> set[str]:
        return {name for names, _ in self.contents for name in names.split()}
