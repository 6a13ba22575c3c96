"""Ignaciuk and Wieczorek (2020): tuning the continuous GA, and OUT against NOUT."""

from sweep.studies.paper import Paper

PAPER = Paper(
    package=__name__,
    citation="Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization "
    "of Logistic Networks: Applicability Assessment and Tuning, Appl. Sci. 10, 7851.",
    contents=[
        ("table2 table3 table4 table5 table6", "tuning the GA (Ignaciuk and Wieczorek, 2020)"),
        ("at_scale", "Tables 2 to 5 over sizes, demands and weights; only when named"),
        ("table7", "Monte Carlo against the GA; Figure 5"),
        ("table8 table9 figure12", "OUT against NOUT; Figures 6 to 13"),
        ("survey", "about 5,000 instances; only when named"),
    ],
)
