"""A GA with grouped crossover for three-level distribution."""

from sweep.studies.paper import Paper

PAPER = Paper(
    package=__name__,
    citation="A paper on three-level distribution. Our copy has no title or authors.",
    contents=[("distribution", "three-level distribution")],
)
