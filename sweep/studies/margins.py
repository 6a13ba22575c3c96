"""The margins of practical equivalence that the inventory papers share.

One rule gives every margin in every study: half of the smallest difference, in that quantity, that
the authors themselves print or draw a conclusion from.
"""

from sweep.studies.claim import Margin

FITNESS = Margin(
    0.005,
    "It is about half of the 0.011 in fitness by which Ignaciuk and Wieczorek (2020) prefer "
    "15% mutation to 10%.",
)
SHARE_OF_FITNESS = Margin(
    0.6, "It is the margin for fitness, 0.005, as a share of the published fitness of about 0.89."
)
COST = Margin(
    2.5, "It is half of the smallest saving, 5%, that Ignaciuk and Wieczorek (2020) report."
)
FILL_RATE = Margin(0.5, "The papers print fill rates in whole percent.")
