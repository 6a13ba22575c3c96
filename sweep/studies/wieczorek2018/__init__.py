"""Wieczorek and Ignaciuk (2018): the GA under NOUT, on three sizes of network."""

from sweep.studies.paper import Paper

PAPER = Paper(
    package=__name__,
    citation="Wieczorek and Ignaciuk (2018), Continuous Genetic Algorithms as Intelligent "
    "Assistance for Resource Distribution in Logistic Systems, Data.",
    contents=[("assistance2018", "Wieczorek and Ignaciuk (2018)")],
)
