"""Ignaciuk and Wieczorek (2019): cost against unmet demand, by NSGA-II."""

from sweep.studies.paper import Paper

PAPER = Paper(
    package=__name__,
    citation="Ignaciuk and Wieczorek (2019), Bi-objective Optimization of Logistic Networks "
    "with Full-Connectivity Structure Using NSGA-II.",
    contents=[("nsga2019", "Ignaciuk and Wieczorek (2019)")],
)
