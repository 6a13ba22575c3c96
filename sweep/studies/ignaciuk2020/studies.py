"""The studies of this paper, in its own order."""

from sweep.studies.ignaciuk2020 import monte_carlo, policies, suppliers, survey, tuning

STUDIES = (
    tuning.STUDIES | monte_carlo.STUDIES | policies.STUDIES | suppliers.STUDIES | survey.STUDIES
)
