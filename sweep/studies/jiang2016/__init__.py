"""Jiang, Li, Yang and Li (2016): a GA for safety-stock placement."""

from sweep.studies.paper import Paper

PAPER = Paper(
    package=__name__,
    citation="Jiang, Li, Yang and Li (2016), Genetic algorithm for inventory positioning "
    "problem with general acyclic supply chain networks, Eur. J. Ind. Eng. 10(3).",
    contents=[
        ("placement", "safety-stock placement (Jiang et al., 2016)"),
        ("placement_chains problem.path=DIR", "the chains of Willems (2008); only when named"),
    ],
)
